#include "bindings.hpp"

namespace lovasz::python {
namespace {

nb::list entries_of(const Profile& profile) {
  nb::list entries;
  if (!profile.control) return entries;
  for (const ProfileEntry& e : profile.control->profile()) {
    if (e.phase != Profile::kBetweenCalls)
      entries.append(
          nb::make_tuple(e.phase, e.method, e.stage, e.seconds, e.thread_seconds, e.work));
  }
  return entries;
}

}  // namespace

// The formula is taken by value, so that another Python thread cannot change it under a run.
// NOLINTBEGIN(performance-unnecessary-value-param)
void bind_profiling(nb::module_& module) {
  nb::class_<Profile>(module, "Profile")
      .def(nb::init<>())
      .def("entries", entries_of)
      .def("trace", [](const Profile& self) {
        if (!self.control) throw InputError("the Profile has not been given to a call");
        return self.control->trace_json();
      });
  module.def(
      "bench", [](const nb::dict& keywords, Formula formula, std::vector<std::string> methods,
                  std::vector<std::string> backends, std::vector<unsigned> threads,
                  std::optional<std::uint64_t> samples, std::optional<std::uint8_t> format) {
        const Settings settings(keywords);
        BenchLists lists{std::move(methods), std::move(backends), std::move(threads), samples};
        if (format) lists.format = static_cast<SampleFormat>(*format);
        std::vector<BenchRun> runs;
        settings.run([&] { runs = bench(formula, lists, settings.options); });
        nb::list rows;
        for (const BenchRun& r : runs) {
          rows.append(nb::make_tuple(r.method, r.backend, r.threads, to_str(r.refusal), r.guarantee,
                                     r.methods, r.seconds_to_prepare, r.samples_in_a_round, r.rates,
                                     r.speed_up, r.peak_bytes));
        }
        return rows;
      });
  module.def("limit_vector_target",
             [](std::uint8_t widest) { limit_vector_target(static_cast<VectorTarget>(widest)); });
  module.def("vector_target", [] { return build_info().vector_target; });
}
// NOLINTEND(performance-unnecessary-value-param)

}  // namespace lovasz::python
