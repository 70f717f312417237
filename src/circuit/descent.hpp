#pragma once

#include "circuit/compilation.hpp"
#include "kernels/descend.hpp"

namespace lovasz::circuit {

/// All that a sampler keeps of a compilation. With other chances, it serves other weights.
struct SharedDescent {
  kernels::Descent descent;
  cnf::Recovery recovery;
};

kernels::Descent lay_out_descent(const Circuit& circuit, const kernels::Chances& chances,
                                 const Control& control);

}  // namespace lovasz::circuit
