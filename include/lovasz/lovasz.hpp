#pragma once

#include "lovasz/analysis.hpp"
#include "lovasz/check.hpp"
#include "lovasz/control.hpp"
#include "lovasz/error.hpp"
#include "lovasz/formula.hpp"
#include "lovasz/inference.hpp"
#include "lovasz/options.hpp"
#include "lovasz/sampler.hpp"
#include "lovasz/solve.hpp"
#include "lovasz/team.hpp"
#include "lovasz/update.hpp"
#include "lovasz/version.hpp"
