#include "methods/walk/starts.hpp"

#include "kernels/masks.hpp"

namespace lovasz::methods {

RandomStarts::RandomStarts(const cnf::SupportedFormula& formula,
                           const std::vector<kernels::Threshold>& bias, exec::Meter& meter)
    : formula_(formula),
      bias_(bias),
      meter_(meter),
      sat_(static_cast<std::uint32_t>(formula.originals.size()), meter.control()) {
  meter.spend(cnf::Sat::kWorkToAddLiteral * formula.clauses.items.size());
  for (std::uint32_t c = 0; c < formula.clauses.size(); ++c) sat_.add(formula.clauses[c]);
}

exec::Resumable<> RandomStarts::draw(exec::Random& random, kernels::Mask lanes,
                                     kernels::Columns columns) {
  constexpr kernels::Mask kNone{};
  for (model::Var v = 0; v < bias_.size(); ++v)
    sat_.prefer(model::Lit::of(v, random.bits() < bias_[v]));
  auto solving = sat_.satisfiable({}, meter_);
  co_await solving;
  for (model::Var v = 0; v < bias_.size(); ++v) {
    kernels::copy_lanes((sat_.holds(model::Lit::of(v)) ? lanes : kNone).data(), lanes,
                        columns.from(formula_.originals[v]));
  }
}

}  // namespace lovasz::methods
