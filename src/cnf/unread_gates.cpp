#include <algorithm>

#include "cnf/gates.hpp"
#include "cnf/preprocess.hpp"

namespace lovasz::cnf {

exec::Resumable<> remove_unread_gates(Cnf& cnf, exec::Meter& meter) {
  constexpr std::size_t kMostClausesOfGate = 16;
  const Gates found = co_await find_gates(cnf, meter, kMostClausesOfGate);
  co_yield linear_pass(cnf, meter);
  // Gates count from 1 here, and 0 stands for all else.
  std::vector<std::uint32_t> ranks(cnf.variables());
  for (std::uint32_t i = 0; i < found.gates.size(); ++i) ranks[found.gates[i]] = i + 1;
  std::vector<bool> constrains(cnf.clauses.size());
  for (const std::uint32_t c : found.checks.items) constrains[c] = true;
  for (const std::uint32_t c : found.residual) constrains[c] = true;
  const auto by_gate =
      model::Lists<std::uint32_t>::group(found.gates.size() + 1, [&](const auto& emit) {
        for (std::uint32_t c = 0; c < cnf.clauses.size(); ++c) {
          std::uint32_t last = 0;
          for (const Lit lit : cnf.clauses[c]) last = std::max(last, ranks[lit.var()]);
          emit(constrains[c] ? 0 : last, c);
        }
      });

  std::vector<bool> read(cnf.variables());
  std::vector<bool> kept(cnf.clauses.size());
  const auto keep = [&](std::size_t rank) {
    for (const std::uint32_t c : by_gate[rank]) {
      kept[c] = true;
      for (const Lit lit : cnf.clauses[c]) read[lit.var()] = true;
    }
  };
  keep(0);
  std::vector<std::size_t> unread;
  for (std::size_t rank = found.gates.size(); rank > 0; --rank) {
    const Var v = found.gates[rank - 1];
    read[v] || cnf.roles[v] == Role::kKept ? keep(rank) : unread.push_back(rank - 1);
  }
  // eliminate() finds a few such gates as well, once the backbone has simplified them.
  constexpr std::ptrdiff_t kClausesPerDropped = 16;
  if (kClausesPerDropped * std::ranges::count(kept, false) < std::ssize(kept)) co_return;

  for (const std::size_t gate : unread) {
    const Lit lit = Lit::of(found.gates[gate]);
    Removal& removal = cnf.removals.emplace_back(Removal{Removal::Kind::kEliminated, lit});
    for (const std::uint32_t c : found.definitions[gate])
      std::erase(removal.clauses.emplace_back(cnf.clauses[c]), lit);
  }
  std::erase_if(cnf.clauses, [&](const Clause& clause) {
    return !kept[static_cast<std::size_t>(&clause - cnf.clauses.data())];
  });
}

}  // namespace lovasz::cnf
