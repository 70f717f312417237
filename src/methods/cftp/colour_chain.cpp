// The bounding chain for colourings of graphs and hypergraphs. Its usual update is Huber's (1998).
// From full lists that needs many colours, so an epoch can open with `compress` of Bhandari and
// Chakraborty, "Improved Bounds for Perfect Sampling of k-Colorings in Graphs". Their set A follows
// the lists. Ours is the lowest colours, so that the updates do not depend on the lists, and the
// chain can be restarted like any other. kernels/bound_colours.cpp has both updates.

#include <algorithm>
#include <cmath>

#include "kernels/bound_colours.hpp"
#include "kernels/masks.hpp"
#include "methods/cftp/chain.hpp"
#include "methods/common/block_sampler.hpp"

namespace lovasz::methods {
namespace {

using kernels::Word;

/// After the variables comes one fixed vertex of each colour, for the constants in edges.
struct ColouredGraph {
  std::size_t variables = 0;
  std::size_t colours = 0;
  bool compress = false;
  kernels::ColourSweep sweep;
  /// Of one sweep in full columns.
  double work = 0;

  [[nodiscard]] std::size_t columns() const { return (variables + colours) * (colours + 1); }
};

class ColourLists final : public ValueLists {
 public:
  explicit ColourLists(const ColouredGraph& graph)
      : graph_(graph),
        scratch_(kernels::kColourScratchColumns * graph.colours * kernels::kMaxWords) {}

  void reset(std::size_t words) override {
    words_ = words;
    lists_.assign(graph_.columns() * words, ~Word{0});
    std::fill(&lists_[at(graph_.variables, 0)], lists_.data() + lists_.size(), 0);
    for (std::size_t a = 0; a < graph_.colours; ++a)
      std::fill_n(&lists_[at(graph_.variables + a, a)], words, ~Word{0});
  }
  void sweep(kernels::Streams& streams, bool opens_epoch, exec::Meter& meter) override {
    kernels::sweep(streams, graph_.sweep, graph_.compress && opens_epoch, {lists_.data(), words_},
                   scratch_.data());
    meter.spend(static_cast<std::uint64_t>(graph_.work * share_of_full_work(words_)));
  }
  [[nodiscard]] kernels::Mask undetermined() const override {
    kernels::Mask lanes{};
    for (std::size_t v = 0; v < graph_.variables; ++v) {
      for (std::size_t word = 0; word < words_; ++word)
        lanes[word] |= lists_[at(v, graph_.colours) + word];
    }
    return lanes;
  }
  [[nodiscard]] std::uint64_t excess() const override {
    std::uint64_t count = 0;
    for (std::size_t v = 0; v < graph_.variables; ++v) {
      for (std::size_t word = 0; word < words_; ++word) {
        Word some = 0;
        for (std::size_t a = 0; a < graph_.colours; ++a) {
          count += static_cast<std::uint64_t>(std::popcount(some & lists_[at(v, a) + word]));
          some |= lists_[at(v, a) + word];
        }
      }
    }
    return count;
  }
  void copy(const kernels::Mask& lanes, kernels::Columns fields) const override {
    const std::size_t width = graph_.sweep.colours.field.width;
    for (std::size_t v = 0; v < graph_.variables; ++v) {
      for (std::size_t bit = 0; bit < width; ++bit) {
        kernels::Mask ones{};
        for (std::size_t a = 0; a < graph_.colours; ++a) {
          for (std::size_t word = 0; word < words_ && ((a >> bit) & 1) != 0; ++word)
            ones[word] |= lists_[at(v, a) + word];
        }
        kernels::copy_lanes(ones.data(), lanes, fields.from(v * width + bit));
      }
    }
  }

 private:
  [[nodiscard]] std::size_t at(std::size_t v, std::size_t colour) const {
    return (v * (graph_.colours + 1) + colour) * words_;
  }

  const ColouredGraph& graph_;
  std::size_t words_ = 0;
  model::Array<Word> lists_;
  model::Array<Word> scratch_;
};

model::Lists<std::uint32_t> edges_of(const model::Problem& problem) {
  model::Lists<std::uint32_t> edges;
  for (const auto& constraint : problem.others) {
    const auto positions = constraint->positions();
    // An edge with a constant that no variable can take is never monochromatic.
    if (std::ranges::max(positions) >= problem.measure.domain(0)) continue;
    for (const model::Lit lit : constraint->scope()) edges.items.push_back(lit.var());
    for (const model::Value colour : positions) {
      if (colour != model::kUnset)
        edges.items.push_back(problem.variables + static_cast<std::uint32_t>(colour));
    }
    edges.close();
  }
  return edges;
}

class ColourChain final : public BoundingChain {
 public:
  ColourChain(const model::Problem& problem, bool compress, double violation_weight)
      : edges_(edges_of(problem)) {
    const auto by_vertex = [&](bool pairs) {
      return model::Lists<std::uint32_t>::group(problem.variables, [&](const auto& emit) {
        for (std::uint32_t e = 0; e < edges_.size(); ++e) {
          const auto edge = edges_[e];
          if (pairs != (edge.size() == 2 && violation_weight == 0)) continue;
          for (const std::uint32_t v : edge) {
            if (v < problem.variables) emit(v, pairs ? edge[0] ^ edge[1] ^ v : e);
          }
        }
      });
    };
    neighbours_ = by_vertex(true);
    incident_ = by_vertex(false);

    const auto q = static_cast<std::uint32_t>(problem.measure.domain(0));
    const std::uint32_t width = problem.measure.width(0);
    const kernels::Site colours{q, {width}, 1U << width};
    const auto pairs = static_cast<double>(neighbours_.items.size());
    const auto others = static_cast<double>(incident_.items.size());
    const double work = q * (15.0 * problem.variables + pairs + 4 * others) +
                        (violation_weight == 0 ? 0 : 20 * others);
    const auto threshold = static_cast<kernels::Threshold>(std::ldexp(violation_weight, 64));
    graph_ = {problem.variables,
              q,
              compress,
              {colours, view(neighbours_), view(incident_), view(edges_), threshold},
              work};
  }

  [[nodiscard]] std::size_t columns() const override { return graph_.columns(); }
  [[nodiscard]] double first_sweep_work() const override {
    return graph_.work * share_of_full_work(1);
  }
  [[nodiscard]] std::unique_ptr<ValueLists> lists() const override {
    return std::make_unique<ColourLists>(graph_);
  }

 private:
  model::Lists<std::uint32_t> edges_;
  model::Lists<std::uint32_t> neighbours_;
  model::Lists<std::uint32_t> incident_;
  ColouredGraph graph_;
};

}  // namespace

ChainPtr colour_chain(const model::Problem& problem, bool compress, double violation_weight) {
  return std::make_shared<ColourChain>(problem, compress, violation_weight);
}

}  // namespace lovasz::methods
