"""The simulations. Each draws its random numbers apart from its designs, as the cases do."""
