#include "bindings.hpp"

namespace lovasz::python {
namespace {

using Edges = decltype(Graph::edges);

/// The same function, run without the GIL.
template <class Result, class... Arguments>
auto released(Result (*function)(Arguments...)) {
  return [function](Arguments... arguments) {
    Result result;
    Settings(nb::dict()).run([&] { result = function(arguments...); });
    return result;
  };
}

}  // namespace

void bind_generators(nb::module_& module) {
  module.def("fresh_seed", fresh_seed);
  module.def("generate_regular", released(generate_regular));
  module.def("generate_random", released(generate_random));
  module.def("generate_robust", released(generate_robust));
  module.def("generate_hubs", released(generate_hubs));
  module.def("generate_ising", released(generate_ising));
  module.def("generate_potts", released(generate_potts));
  module.def("generate_planted", [](const nb::dict& keywords, std::uint32_t n, std::uint32_t k,
                                    std::uint32_t d, std::uint32_t m, std::uint64_t seed) {
    const Settings settings(keywords);
    Formula formula;
    settings.run([&] { formula = generate_planted(n, k, d, m, seed, settings.options.control); });
    return formula;
  });

  nb::class_<Graph>(module, "Graph")
      .def(nb::init<std::uint32_t, Edges>())
      .def_ro("vertices", &Graph::vertices)
      .def_ro("edges", &Graph::edges)
      .def("size", [](const Graph& self) { return self.edges.size(); })
      .def("to_dimacs", [](const Graph& self) {
        std::string text;
        write_graph(self, [&](std::string_view piece) { text += piece; });
        return text;
      });
  module.def("generate_grid", released(generate_grid));
  module.def("generate_regular_graph", released(generate_regular_graph));
  module.def("independent_sets", released(independent_sets));
  module.def("dominating_sets", released(dominating_sets));
  module.def("edge_covers", released(edge_covers));
  module.def("matchings", released(matchings));
  module.def("sink_free_orientations", released(sink_free_orientations));
}

}  // namespace lovasz::python
