"""The lessons of the Learn page: for each, its words, its sliders and its picture."""
