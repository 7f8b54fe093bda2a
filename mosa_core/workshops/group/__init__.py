"""What a group of people, each with a weight set, can agree on."""
