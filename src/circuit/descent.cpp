#include "circuit/descent.hpp"

namespace lovasz::circuit {

kernels::Descent lay_out_descent(const Circuit& circuit, const kernels::Chances& chances,
                                 const Control& control) {
  exec::Meter meter(control);
  kernels::Descent out{.bias = chances.bias};
  std::vector<std::uint32_t>& code = out.code;
  code.reserve(circuit.words() + 3 * std::size_t{circuit.size()});
  out.offsets.reserve(circuit.size());
  const auto emit = [&](Branch branch) {
    const std::size_t header = code.size();
    code.insert(code.end(), {0, static_cast<std::uint32_t>(branch.free().size()),
                             static_cast<std::uint32_t>(branch.children().size())});
    for (const std::uint32_t literal : branch.literals()) {
      if (Lit{literal}.positive()) code.push_back(literal / 2);
    }
    code[header] = static_cast<std::uint32_t>(code.size() - header - Branch::kHeader);
    code.insert(code.end(), branch.free().begin(), branch.free().end());
    code.insert(code.end(), branch.children().begin(), branch.children().end());
    meter.spend(branch.size() + 100);
  };
  for (NodeId node = 0; node < circuit.size(); ++node) {
    const kernels::Threshold threshold = chances.first[node];
    const std::size_t start = code.size();
    out.offsets.push_back(start);
    code.insert(code.end(), {static_cast<std::uint32_t>(threshold),
                             static_cast<std::uint32_t>(threshold >> 32), 0});
    emit(circuit.first(node));
    code[start + 2] = static_cast<std::uint32_t>(code.size() - start);
    if (circuit.has_second(node)) emit(circuit.second(node));
  }
  return out;
}

}  // namespace lovasz::circuit
