#pragma once

#include "jade/arrays.hpp"
#include "jade/bounds.hpp"
#include "jade/compute.hpp"
#include "jade/density.hpp"
#include "jade/error.hpp"
#include "jade/hamiltonian.hpp"
#include "jade/moments.hpp"
#include "jade/state.hpp"
#include "jade/version.hpp"
