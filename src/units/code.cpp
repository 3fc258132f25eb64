// Written by tools/generate.R.
#include "../code.cpp"
#include "../generator.cpp"
#include "../leading.cpp"
#include "../samplers.cpp"
#include "../sealed.cpp"
#include "../variates.cpp"
