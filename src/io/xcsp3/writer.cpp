#include "io/xcsp3/writer.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/chunked_text.hpp"
#include "lovasz/error.hpp"
#include "model/network.hpp"
#include "model/nogoods.hpp"

namespace lovasz::io {

void write_xcsp3(const model::Problem& problem, const Sink& sink) {
  if (model::has_factors(problem)) throw InputError("XCSP3 cannot hold factors; UAI can");
  if (problem.measure.weighted() || problem.projection || problem.multiplier != 1) {
    throw InputError("XCSP3 cannot hold weights or a projection");
  }
  ChunkedText text(sink);
  text.add("<instance format=\"XCSP3\" type=\"CSP\">\n  <variables>\n");
  for (model::Var v = 0; v < problem.variables; ++v) {
    text.add(fmt::format("    <var id=\"x{}\"> {} </var>\n", v + 1,
                         fmt::join(problem.measure.of(v).labels(), " ")));
  }
  text.add("  </variables>\n  <constraints>\n");
  for (model::ConstraintId c = 0; c < problem.constraints(); ++c) {
    const auto scope = problem.scope(c);
    if (scope.empty()) throw InputError("XCSP3 cannot hold an empty clause");
    text.add("    <extension><list>");
    for (const model::Lit lit : scope) text.add(fmt::format(" x{}", lit.var() + 1));
    text.add(" </list><conflicts> ");
    model::for_each_nogood(problem, c, [&](std::span<const model::Pin> nogood) {
      std::vector<std::string> cells;
      for (const model::Lit lit : scope) {
        const auto pin = std::ranges::find(nogood, lit.var(), &model::Pin::var);
        cells.push_back(pin == nogood.end()
                            ? "*"
                            : std::to_string(problem.measure.of(pin->var).label(pin->value)));
      }
      text.add(scope.size() == 1 ? cells.front() + ' '
                                 : fmt::format("({})", fmt::join(cells, ",")));
    });
    text.add(" </conflicts></extension>\n");
  }
  text.add("  </constraints>\n</instance>\n");
  text.flush();
}

}  // namespace lovasz::io
