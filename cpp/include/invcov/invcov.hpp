// The whole library.
#pragma once

#include "invcov/clime.hpp"
#include "invcov/dtrace.hpp"
#include "invcov/glasso.hpp"
