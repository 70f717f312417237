#include "bindings.hpp"

namespace lovasz::python {
namespace {

/// Sets of evidence that are not yet opened, so that reading them is part of the call that uses
/// them, and stops with it.
struct Cases {
  [[nodiscard]] Evidence open(const Settings& settings) const {
    return path ? Evidence(formula, *path, settings.options.control)
                : Evidence(formula, variables, sets, values);
  }

  Formula formula;
  std::optional<std::string> path;
  std::vector<std::uint32_t> variables;
  std::size_t sets = 0;
  std::vector<std::int32_t> values;
};

/// `make` gets the evidence and the question.
template <class Make>
Prepared<BulkInference> inference_of(const Cases& cases, const Settings& settings, bool marginals,
                                     const Make& make) {
  using enum BulkInference::Question;
  return {settings, [&] {
            BulkInference inference = make(cases.open(settings), marginals ? kMarginals : kCount);
            inference.sets();
            return inference;
          }};
}

void bind_cases(nb::module_& module) {
  using Circuit = const Prepared<Compiled>&;
  nb::class_<Cases>(module, "Cases")
      .def_static("of_file",
                  [](const Formula& formula, const nb::bytes& path) {
                    return Cases{formula, std::string(path.c_str(), path.size())};
                  })
      .def_static(
          "of_values",
          [](const Formula& formula, Variables variables, const Flat<const std::int32_t>& table) {
            return Cases{formula,
                         {},
                         variables,
                         table.shape(0),
                         {table.data(), table.data() + table.size()}};
          })
      .def("assumptions",
           [](const Cases& self) {
             const Settings settings{nb::dict()};
             std::optional<Assumed> assumed;
             settings.run([&] {
               const Evidence evidence = self.open(settings);
               if (evidence.assumptions()) assumed = to_assumed(evidence.assumptions().value());
             });
             return assumed;
           })
      .def("inference",
           [](const Cases& self, const nb::dict& keywords, bool marginals) {
             const Settings settings(keywords);
             return inference_of(self, settings, marginals, [&](Evidence sets, auto question) {
               return BulkInference(std::move(sets), question, settings.options);
             });
           })
      .def("inference_on",
           [](const Cases& self, Circuit circuit, bool marginals, const Assumed& assumed,
              Variables variables) {
             return inference_of(self, circuit.settings, marginals,
                                 [&](Evidence sets, auto question) {
                                   return BulkInference(*circuit.inner, std::move(sets), question,
                                                        to_assumptions(assumed), variables);
                                 });
           })
      .def(
          "sampler",
          [](const Cases& self, const nb::dict& keywords, std::uint64_t each, std::uint64_t first) {
            const Settings settings(keywords);
            return Prepared<BulkSampler>(settings, [&] {
              return BulkSampler(self.open(settings), each, settings.options, first);
            });
          })
      .def("sampler_on",
           [](const Cases& self, Circuit circuit, std::uint64_t each, std::uint64_t first,
              const Assumed& assumed, std::optional<std::uint64_t> seed) {
             return Prepared<BulkSampler>(circuit.settings, [&] {
               return BulkSampler(*circuit.inner, self.open(circuit.settings), each,
                                  to_assumptions(assumed), seed, first);
             });
           });
}

}  // namespace

void bind_evidence(nb::module_& module) {
  bind_cases(module);
  nb::class_<Prepared<BulkInference>>(module, "BulkInference")
      .def("shape",
           [](Prepared<BulkInference>& self) {
             return std::pair(self.inner->sets(), self.inner->columns());
           })
      .def("answer", [](Prepared<BulkInference>& self, const Flat<double>& out) {
        self.settings.run([&] { self.inner->answer({out.data(), out.size()}); });
      });
  using Samples = Prepared<BulkSampler>;
  nb::class_<Samples>(module, "BulkSampler")
      .def("shape",
           [](const Samples& self) {
             return std::pair(self.inner->sets(), self.inner->variables().size());
           })
      .def("array_type", [](const Samples& self) { return self.inner->array_type(); })
      .def("draw",
           [](Samples& self, const nb::ndarray<nb::c_contig, nb::device::cpu>& out, bool packed) {
             const std::span bytes(static_cast<std::uint8_t*>(out.data()), out.nbytes());
             self.settings.run([&] {
               packed ? self.inner->draw_packed(bytes)
                      : self.inner->draw_array(std::as_writable_bytes(bytes));
             });
           });
  module.attr("UNOBSERVED") = Evidence::kUnobserved;
  module.def("cell_value", [](const Formula& formula, const Names& names, std::uint32_t variable,
                              const std::string& cell) {
    return Evidence::cell_value(formula, names, variable, cell);
  });
  module.def("marginal_columns", [](const Formula& formula, Variables variables) {
    return to_strs(marginal_columns(formula, variables));
  });
}

}  // namespace lovasz::python
