#include "methods/walk/sweeps.hpp"

#include <algorithm>

#include "methods/common/block_sampler.hpp"

namespace lovasz::methods {

using model::Lit;
using model::Var;

Sweeps::Sweeps(const cnf::Cnf& cnf, const cnf::Gates& gates, const cnf::LiteralWeights& weights)
    : inputs_(gates.inputs),
      gates_(gates.gates),
      allowed_(2 * std::size_t{cnf.variables()}, kernels::kAlways) {
  for (std::uint32_t i = 0; i < gates_.size(); ++i) add_item(cnf, gates.definitions[i], gates_[i]);
  for (const std::uint32_t& c : gates.checks.items) add_item(cnf, {&c, 1}, model::kNoVar);
  readers_ = model::Lists<std::uint32_t>::group(cnf.variables(), [&](const auto& emit) {
    std::vector<std::uint32_t> last(cnf.variables(), model::kNoVar);
    for (std::uint32_t item = 0; item + 1 < ends_.size(); ++item) {
      for (auto at = lists_.starts[ends_[item]]; at < lists_.starts[ends_[item + 1]]; ++at) {
        const Var v = lists_.items[at].var();
        if (std::exchange(last[v], item) != item) emit(v, item);
      }
    }
  });
  // One test for each changed variable gives detailed balance, as one for their product would.
  for (const auto& [v, weight] : weights.unequal) {
    const bool lighter = weight[1] < weight[0];
    allowed_[Lit::of(v, lighter).code] =
        cnf::threshold_of(std::min(weight[0], weight[1]), std::max(weight[0], weight[1]));
  }
  // Moving the hidden variables along would favour the solutions that have many extensions. So
  // whatever they depend on stays as it is.
  for (const std::uint32_t c : gates.residual) {
    for (const Lit lit : cnf.clauses[c]) allowed_[lit.code] = allowed_[(~lit).code] = 0;
  }
  std::erase_if(inputs_, [&](Var v) { return (allowed_[2 * v] | allowed_[2 * v + 1]) == 0; });
  find_neighbours(cnf);
}

void Sweeps::add_item(const cnf::Cnf& cnf, std::span<const std::uint32_t> clauses, Var struck) {
  for (const std::uint32_t c : clauses) {
    for (const Lit lit : cnf.clauses[c]) {
      if (lit.var() != struck) lists_.items.push_back(lit);
    }
    lists_.close();
  }
  ends_.push_back(lists_.size());
}

void Sweeps::find_neighbours(const cnf::Cnf& cnf) {
  std::vector<bool> is_input(cnf.variables());
  for (const Var v : inputs_) is_input[v] = true;
  std::vector<Var> found;
  for (const cnf::Clause& clause : cnf.clauses) {
    found.clear();
    for (const Lit lit : clause) {
      if (is_input[lit.var()]) found.push_back(lit.var());
    }
    if (found.size() >= 2) neighbours_.push(found);
  }
}

void Sweeps::sweep(kernels::Columns columns, const kernels::Mask& lanes, kernels::Streams& streams,
                   exec::Random& random, kernels::FlipScratch& scratch, exec::Meter& meter) const {
  constexpr std::size_t kInputsPerCall = 256;
  const kernels::FlipNetlist netlist{gates_, ends_.data(), view(lists_), view(readers_),
                                     allowed_.data()};
  for (std::size_t first = 0; first < inputs_.size(); first += kInputsPerCall) {
    model::Lists<Var> moves;
    for (std::size_t i = first; i < std::min(inputs_.size(), first + kInputsPerCall); ++i) {
      moves.push({&inputs_[i], 1});
      if (i >= neighbours_.size()) continue;
      const auto among = neighbours_[random.below(neighbours_.size())];
      const std::size_t one = random.below(among.size());
      const std::size_t other = (one + 1 + random.below(among.size() - 1)) % among.size();
      moves.push(std::array{among[one], among[other]});
    }
    meter.spend(kernels::flip_inputs(netlist, view(moves), streams, columns, lanes, scratch));
  }
}

}  // namespace lovasz::methods
