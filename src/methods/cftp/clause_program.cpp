#include "methods/cftp/clause_program.hpp"

#include <algorithm>
#include <map>
#include <unordered_map>

#include "lovasz/error.hpp"
#include "methods/common/block_sampler.hpp"
#include "methods/common/proposal.hpp"

namespace lovasz::methods {
namespace {

using kernels::Run;
using model::ConstraintId;
using model::Lit;

class ProgramWriter {
 public:
  ProgramWriter(const model::Problem& problem, ClauseProgram& program)
      : problem_(problem), program_(program), in_site_(problem.variables) {
    for (const auto& constraint : problem.others) {
      const model::AtLeast sum = constraint->as_at_least().value();
      program.at_least.items.push_back(static_cast<std::uint32_t>(sum.bound));
      for (const Lit lit : sum.literals) program.at_least.items.push_back(lit.code);
      program.at_least.close();
    }
    occurrences_ = model::Lists<ConstraintId>::group(2 * in_site_.size(), [&](const auto& emit) {
      for (ConstraintId c = 0; c < problem.clauses.size(); ++c) {
        for (const Lit lit : problem.clauses[c]) emit(lit.code, c);
      }
      for (ConstraintId c = 0; c < program.at_least.size(); ++c) {
        for (const std::uint32_t code : program.at_least[c].subspan(1))
          emit(code, problem.clauses.size() + c);
      }
    });
  }

  /// Among near variables, those with alike clauses come together, so that batches are long and the
  /// processor predicts the kernel's loops.
  void add_variables(std::span<const model::Var> variables) {
    constexpr std::size_t kNear = 4096;
    std::vector<std::array<std::uint32_t, 4>> near;
    for (; !variables.empty(); variables = variables.subspan(near.size())) {
      near.clear();
      for (const model::Var v : variables.first(std::min(kNear, variables.size()))) {
        // The literal that more clauses can block comes first, as a one-sided batch needs.
        const Lit lit = Lit::of(v, clauses_with(Lit::of(v)) <= clauses_with(~Lit::of(v)));
        near.push_back({common_length(v), clauses_with(lit), clauses_with(~lit), lit.code});
      }
      std::ranges::sort(near);
      for (const auto& entry : near) add_variable({entry.back()}, entry.front());
    }
    if (!program_.batches.empty()) program_.members.close();
    list_neighbours();
  }

  void add_group(std::span<const Lit> members) {
    for (const Lit member : members) {
      program_.words.push_back(member.code);
      in_site_[member.var()] = true;
    }
    for (const Lit member : members) add_option(members, member);
    add_option(members, ~members.front());
    for (const Lit member : members) in_site_[member.var()] = false;

    const auto options = static_cast<std::uint32_t>(members.size() + 1);
    const kernels::Field field = field_for(members);
    // More draws would seldom change an update, and cost more than they save in sweeps.
    const std::uint32_t draws = field.root == 0 ? (1U << field.width) / 2 : (options + 1) / 2;
    program_.groups.push_back({options, field, draws});
    program_.work += 6.0 * options + draws * (options + 2.0 * field.width +
                                              (field.root == 0 ? 0 : kFlipWork * (options - 1)));
  }

 private:
  static constexpr double kUpdateWork = 4;
  static constexpr double kFlipWork = 18;

  [[nodiscard]] std::uint32_t clauses_with(Lit lit) const {
    return static_cast<std::uint32_t>(occurrences_[lit.code].size());
  }

  /// As Batch::length.
  [[nodiscard]] std::uint32_t common_length(std::size_t v) const {
    if (program_.prefetch) return kernels::kAnyLength;
    std::size_t width = 0;
    for (const std::size_t code : {2 * v, 2 * v + 1}) {
      for (const ConstraintId c : occurrences_[code]) {
        if (!problem_.is_clause(c) || (width != 0 && problem_.clauses[c].size() != width))
          return kernels::kAnyLength;
        width = problem_.clauses[c].size();
      }
    }
    return width >= 2 && width - 1 <= kernels::Batch::kMostLength
               ? static_cast<std::uint32_t>(width - 1)
               : kernels::kAnyLength;
  }

  void add_variable(Lit lit, std::uint32_t length) {
    program_.words.push_back(lit.code);
    in_site_[lit.var()] = true;
    add_option({&lit, 1}, lit);
    add_option({&lit, 1}, ~lit);
    in_site_[lit.var()] = false;

    const bool one_sided = length != kernels::kAnyLength && clauses_with(lit) == 0;
    std::vector<kernels::Batch>& batches = program_.batches;
    if (batches.empty() || batches.back().length != length ||
        batches.back().one_sided != one_sided ||
        batches.back().variables == kernels::Batch::kMostVariables) {
      if (!batches.empty()) program_.members.close();
      batches.push_back({0, length, one_sided});
    }
    ++batches.back().variables;
    program_.members.items.push_back(lit.var());

    const model::Domain& domain = problem_.measure.of(lit.var());
    const kernels::Threshold if_true = domain.tail(0);
    const kernels::Threshold if_false =
        if_true == 0 || if_true == kernels::kAlways ? ~if_true : 0 - if_true;
    if (problem_.measure.weighted()) program_.bias.push_back(lit.positive() ? if_true : if_false);
    program_.work += domain.uniform() ? kUpdateWork : kUpdateWork + kFlipWork;
  }

  void list_neighbours() {
    const std::uint32_t whole = program_.members.size();
    std::vector<std::uint32_t> batch_of(problem_.variables, whole);
    for (std::uint32_t b = 0; b < whole; ++b) {
      for (const model::Var v : program_.members[b]) batch_of[v] = b;
    }
    std::vector<std::uint32_t> found;
    for (std::uint32_t b = 0; b < whole; ++b) {
      found = {b};
      const auto is_local = [&](model::Var v) { return add_batches_near(v, batch_of, found); };
      if (!std::ranges::all_of(program_.members[b], is_local)) found = {whole};
      program_.neighbours.push(found);
    }
  }

  /// Adds the batches that `v` reads to `found`. Returns false if they are many or costly to list.
  bool add_batches_near(std::size_t v, std::span<const std::uint32_t> batch_of,
                        std::vector<std::uint32_t>& found) const {
    constexpr std::size_t kMostNeighbours = 24;
    for (const std::size_t code : {2 * v, 2 * v + 1}) {
      for (const ConstraintId c : occurrences_[code]) {
        if (!problem_.is_clause(c) || problem_.clauses[c].size() > Run::kMostInline) return false;
        for (const Lit lit : problem_.clauses[c]) {
          const std::uint32_t batch = batch_of[lit.var()];
          if (std::ranges::find(found, batch) == found.end()) found.push_back(batch);
        }
        if (found.size() > kMostNeighbours) return false;
      }
    }
    return true;
  }

  /// Lists what can block the option in which `chosen` is true and the other members are false.
  void add_option(std::span<const Lit> members, Lit chosen) {
    const auto holds = [&](Lit lit) {
      return in_site_[lit.var()] &&
             (lit.var() == chosen.var() ? lit == chosen : std::ranges::count(members, lit) == 0);
    };
    blockers_.clear();
    for (const Lit member : members) {
      for (const ConstraintId c : occurrences_[(member == chosen ? ~member : member).code]) {
        if (!problem_.is_clause(c)) {
          blockers_.emplace_back(Run::kAtLeast, c - problem_.clauses.size());
          continue;
        }
        // A clause that the option satisfies may be listed, so a wide one need not be read.
        const auto clause = problem_.clauses[c];
        if (clause.size() > Run::kMostInline + members.size()) {
          blockers_.emplace_back(Run::kWideClause, c);
        } else if (std::ranges::none_of(clause, holds)) {
          const auto outside =
              std::ranges::count_if(clause, [&](Lit lit) { return !in_site_[lit.var()]; });
          blockers_.emplace_back(std::min<std::ptrdiff_t>(outside, Run::kWideClause), c);
        }
      }
    }
    model::sort_unique(blockers_);
    if (blockers_.size() > Run::kMostConstraints)
      throw OutOfReach("a variable is in 2^27 constraints or more");
    write_runs();
  }

  void write_runs() {
    if (blockers_.empty()) program_.words.push_back(Run::header(0, 0, false));
    for (auto next = blockers_.begin(); next != blockers_.end();) {
      const std::uint32_t kind = next->first;
      const auto end = std::ranges::upper_bound(blockers_, kind, {}, &Blocker::first);
      program_.words.push_back(
          Run::header(kind, static_cast<std::uint32_t>(end - next), end != blockers_.end()));
      for (; next != end; ++next) write_blocker(kind, next->second);
    }
  }

  void write_blocker(std::uint32_t kind, std::uint32_t number) {
    constexpr double kLiteralWork = 0.5;
    if (kind > Run::kMostInline) {
      program_.words.push_back(number);
      const std::size_t read =
          kind == Run::kAtLeast ? 4 * program_.at_least[number].size() : literals_read(number);
      program_.work += 1 + kLiteralWork * static_cast<double>(read);
      return;
    }
    for (const Lit lit : problem_.clauses[number]) {
      if (!in_site_[lit.var()]) program_.words.push_back(Run::offset(lit.code));
    }
    program_.work += kLiteralWork * kind;
  }

  /// The kernel leaves a wide clause once every lane has a true literal. Pure literals soon give it
  /// that, but the others may never get a value.
  std::size_t literals_read(ConstraintId c) {
    constexpr std::size_t kEnoughPure = 36;
    const auto [known, fresh] = literals_read_.try_emplace(c);
    if (!fresh) return known->second;
    const auto clause = problem_.clauses[c];
    const auto mixed =
        std::ranges::count_if(clause, [&](Lit lit) { return clauses_with(~lit) != 0; });
    return known->second = std::min(clause.size(), kEnoughPure + static_cast<std::size_t>(mixed));
  }

  /// Relative to the option of no member, a member weighs its odds of being true.
  kernels::Field field_for(std::span<const Lit> members) {
    const model::Measure& measure = problem_.measure;
    const auto fair = [&](Lit lit) { return measure.of(lit.var()).uniform(); };
    if (std::ranges::all_of(members, fair))
      return {static_cast<std::uint32_t>(std::bit_width(members.size()))};
    std::vector<std::pair<const model::Domain*, bool>> key;
    for (const Lit lit : members) key.emplace_back(&measure.of(lit.var()), lit.positive());
    const auto [known, fresh] = fields_.try_emplace(key);
    if (!fresh) return known->second;
    std::vector<mpq_class> weights;
    for (const Lit lit : members)
      weights.emplace_back(measure.weight(lit.var(), lit.value()) /
                           measure.weight(lit.var(), 1 - lit.value()));
    weights.emplace_back(1);
    const model::Domain options(model::Domain::range(std::ssize(weights))->labels(), weights);
    return known->second = add_field(options, program_.splits);
  }

  /// A constraint's kind of run, and its number among the clauses or among the others.
  using Blocker = std::pair<std::uint32_t, std::uint32_t>;

  const model::Problem& problem_;
  ClauseProgram& program_;
  model::Lists<ConstraintId> occurrences_;
  std::vector<bool> in_site_;
  std::vector<Blocker> blockers_;
  std::unordered_map<ConstraintId, std::size_t> literals_read_;
  std::map<std::vector<std::pair<const model::Domain*, bool>>, kernels::Field> fields_;
};

/// Whether most clauses reach further than a cache holds. Otherwise prefetching only costs time.
bool is_scattered(const model::Problem& problem) {
  constexpr model::Var kCachedVariables = 8192;
  std::size_t far = 0;
  for (ConstraintId c = 0; c < problem.clauses.size(); ++c) {
    if (problem.clauses[c].empty()) continue;
    const auto [low, high] = std::ranges::minmax(problem.clauses[c]);
    far += high.var() - low.var() > kCachedVariables ? 1 : 0;
  }
  return far > problem.clauses.size() * 2 / 3;
}

}  // namespace

kernels::ClauseSweep ClauseProgram::sites(const model::Problem& problem) const {
  return {.program = words.data(),
          .batches = batches,
          .members = view(members),
          .neighbours = view(neighbours),
          .groups = groups,
          .clauses = view(problem.clauses),
          .at_least = view(at_least),
          .bias = bias.empty() ? nullptr : bias.data(),
          .splits = splits.data(),
          .prefetch = prefetch};
}

ClauseProgram write_program(const model::Problem& problem, const model::Lists<model::Lit>& groups) {
  ClauseProgram program;
  program.prefetch = is_scattered(problem);
  ProgramWriter writer(problem, program);
  std::vector<bool> grouped(problem.variables);
  for (const Lit member : groups.items) grouped[member.var()] = true;
  std::vector<model::Var> single;
  for (model::Var v = 0; v < problem.variables; ++v) {
    if (!grouped[v]) single.push_back(v);
  }
  writer.add_variables(single);
  for (std::uint32_t i = 0; i < groups.size(); ++i) writer.add_group(groups[i]);
  program.words.resize(program.words.size() + kernels::ClauseSweep::kLookAhead);
  return program;
}

}  // namespace lovasz::methods
