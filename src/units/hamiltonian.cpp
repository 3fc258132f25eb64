// Written by tools/generate.R.
#include "../bridge/callbacks.cpp"
#include "../bridge/hamiltonian.cpp"
#include "../bridge/settings.cpp"
#include "../glm.cpp"
#include "../hmc.cpp"
