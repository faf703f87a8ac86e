"""Series2Graph (Boniol and Palpanas 2020): embedding, ray crossings, nodes, edges and scores."""
