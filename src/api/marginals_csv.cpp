#include <fmt/format.h>

#include "io/chunked_text.hpp"
#include "lovasz/inference.hpp"
#include "lovasz/names.hpp"

namespace lovasz {

void write_csv(const Marginals& marginals, const Formula& formula, const Sink& sink) {
  const bool exact = marginals.guarantee == "exact";
  io::ChunkedText text(sink);
  text.add(fmt::format("variable,name,value,probability{}\n", exact ? "" : ",lower,upper"));
  marginals.for_each([&](const Marginal& m) {
    const std::string name = csv_field(formula.name(m.variable));
    const std::vector<std::int32_t>& values = formula.values(m.variable);
    const std::vector<std::string>& states = formula.states(m.variable);
    for (std::size_t a = 0; a < values.size(); ++a) {
      const std::string value = states.empty() ? std::to_string(values[a]) : csv_field(states[a]);
      text.add(fmt::format("{},{},{},{}", m.variable, name, value, m.probabilities[a]));
      text.add(exact ? "\n" : fmt::format(",{},{}\n", m.lower[a], m.upper[a]));
    }
  });
  text.flush();
}

}  // namespace lovasz
