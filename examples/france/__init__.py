"""Covid-19 in France: the experiments of Pandæsim (Biology 2020, 9, 299) on the library model."""
