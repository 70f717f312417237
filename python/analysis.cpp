#include "bindings.hpp"

namespace lovasz::python {
namespace {

nb::tuple fields(const Analysis& a, const std::vector<std::string>& warnings) {
  nb::list choices;
  for (const Choice& c : a.choices)
    choices.append(nb::make_tuple(c.method, to_str(c.reason), c.components, c.variables));
  nb::list conditions;
  for (const Condition& c : a.conditions)
    conditions.append(nb::make_tuple(c.source, c.statement, c.holds, c.log10_margin));
  return nb::make_tuple(choices, conditions, a.status, to_str(a.reason), a.guarantee,
                        a.seconds_to_prepare, a.samples_per_second, a.variables, a.constraints,
                        a.domain_size, a.fixed_variables, a.free_variables, a.remaining_constraints,
                        a.components, a.largest_component, a.min_width, a.max_width,
                        a.variable_degree, a.dependency_degree, a.log2_p, a.expected_violations,
                        a.certificate, warnings);
}

}  // namespace

// Formulas are taken by value, so that another Python thread cannot change one under a run.
// NOLINTBEGIN(performance-unnecessary-value-param)
void bind_analysis(nb::module_& module) {
  module.def("analyze", [](const nb::dict& keywords, Formula formula) {
    const Settings settings(keywords);
    Analysis analysis;
    std::vector<std::string> warnings;
    settings.run([&] {
      analysis = analyze(formula, settings.options);
      warnings = *settings.warnings;
    });
    return fields(analysis, warnings);
  });
  module.def("check", [](const nb::dict& keywords, Formula formula, const nb::bytes& path,
                         std::optional<std::uint8_t> format) {
    const Settings settings(keywords);
    const std::string name(path.c_str(), path.size());
    std::optional<SampleFormat> known;
    if (format) known = static_cast<SampleFormat>(*format);
    std::uint64_t samples = 0;
    settings.run([&] { samples = check(formula, name, settings.options, known); });
    return samples;
  });
}
// NOLINTEND(performance-unnecessary-value-param)

}  // namespace lovasz::python
