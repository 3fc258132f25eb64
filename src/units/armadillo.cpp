// Written by tools/generate.R.
#include "../regression.cpp"
#include "../regression/laplace.cpp"
#include "../estimates.cpp"
