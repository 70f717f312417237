#include <fmt/format.h>

#include <iterator>

#include "io/dimacs.hpp"
#include "model/parity.hpp"

namespace lovasz::io {

void write_dimacs(const model::Problem& problem, const Sink& sink) {
  constexpr std::size_t kChunk = 1 << 18;
  std::string text = fmt::format("p cnf {} {}\n", problem.variables, problem.constraints());
  const auto out = std::back_inserter(text);
  const auto put = [&](int literal) {
    const fmt::format_int digits(literal);
    text.append(digits.data(), digits.size()).push_back(literal == 0 ? '\n' : ' ');
    if (text.size() < kChunk) return;
    sink(text);
    text.clear();
  };

  for (const auto& [v, name] : problem.names) fmt::format_to(out, "c {} {}\n", v + 1, name);
  if (problem.multiplier != 1) {
    fmt::format_to(out, "c MUST MULTIPLY BY {}\n", problem.multiplier.get_str());
  }
  if (problem.projection) {
    text += "c p show ";
    for (const model::Var v : *problem.projection) put(model::Lit::of(v).dimacs());
    put(0);
  }
  for (model::Var v = 0; v < problem.variables && !problem.measure.plain(); ++v) {
    if (problem.measure.plain(v)) continue;
    for (const model::Lit lit : {model::Lit::of(v), ~model::Lit::of(v)}) {
      const mpq_class weight = problem.measure.weight(v, lit.value());
      fmt::format_to(out, "c p weight {} {} ", lit.dimacs(), weight.get_str());
      put(0);
    }
  }
  for (model::ConstraintId c = 0; c < problem.constraints(); ++c) {
    bool negate = false;
    if (!problem.is_clause(c)) {
      text += 'x';
      negate = !dynamic_cast<const model::Parity&>(problem.other(c)).odd();
    }
    for (const model::Lit lit : problem.scope(c)) {
      put(std::exchange(negate, false) ? -lit.dimacs() : lit.dimacs());
    }
    put(0);
  }
  sink(text);
}

}  // namespace lovasz::io
