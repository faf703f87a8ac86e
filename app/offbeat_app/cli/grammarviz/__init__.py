"""What GrammarViz's scripts pass to `offbeat detect`, and get from it."""
