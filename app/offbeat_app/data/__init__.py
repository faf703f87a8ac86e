"""What a file becomes, and the words and limits that all layers share."""
