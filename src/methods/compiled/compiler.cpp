// The method `compiled`: knowledge compilation to a decision circuit (Darwiche, "New Advances in
// Compiling CNF to Decomposable Negation Normal Form"). The problem is encoded as clauses and
// simplified, and an exhaustive search records its decisions. The branches of a decision exclude
// each other, and the components below a branch share no variable, so sums and products over the
// circuit give exact counts, and a weighted descent gives exact samples. The search is exponential
// in the treewidth at worst; every answer after it is linear in the circuit. It does the job of the
// exhaustive enumeration of a component in the papers of He, Wang and Yin.

#include "methods/compiled/compiler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "cnf/preprocess.hpp"
#include "lovasz/error.hpp"
#include "methods/compiled/forecast.hpp"
#include "methods/compiled/parallel_search.hpp"

namespace lovasz::methods {
namespace {

class Compiler {
 public:
  Compiler(CompilerSettings settings, const Control& control)
      : settings_(std::move(settings)), meter_(control) {}

  exec::Resumable<> run(circuit::Compilation& out) {
    const bool satisfiable = co_await exec::independent(prepare(*out.problem));
    if (satisfiable && settings_.on_width) settings_.on_width(order_.width);
    if (satisfiable) co_await search(out);
    out.variables = cnf_.variables();
    out.values = cnf_.values;
    out.recovery = cnf_.recovery();
    out.counters["compiled.removed_variables"] = cnf_.removals.size();
    out.counters["compiled.compile_work"] = meter_.spent();
    out.removals = std::move(cnf_.removals);
  }

 private:
  /// Encodes, simplifies and decomposes the problem. Returns false if that refutes it.
  exec::Resumable<bool> prepare(const model::Problem& problem) {
    // About what the clauses, their lists and the solvers take for a literal.
    constexpr std::uint64_t kBytesPerLiteral = 80;
    const cnf::Keep keep = settings_.keep_shown ? cnf::Keep::kValues : cnf::Keep::kNothing;
    if (kBytesPerLiteral * cnf::encoded_size(problem, keep) > settings_.memory) out_of_memory();
    cnf_ = co_await cnf::encode(problem, keep, meter_.control());
    if (kBytesPerLiteral * cnf_.literals() > settings_.memory) out_of_memory();
    co_yield cnf::linear_pass(cnf_, meter_);
    cnf_.fix({});
    bool satisfiable = std::ranges::none_of(cnf_.clauses, &cnf::Clause::empty);
    if (satisfiable && cnf_.variables() > settings_.preprocess_above) {
      satisfiable = co_await cnf::preprocess(cnf_, cnf::Purpose::kCompiling,
                                             settings_.technique_work, *settings_.executor, meter_);
    }
    if (!satisfiable) co_return false;
    co_yield exec::Stage("decomposing");
    cnf::split_long_clauses(cnf_);
    const cnf::Technique decomposing = [&](exec::Meter& own) {
      return find_decomposition(order_, own);
    };
    co_await cnf::apply(decomposing, std::min(2000 * cnf_.literals(), settings_.technique_work),
                        cnf_, meter_);
    co_return true;
  }

  [[noreturn]] void out_of_memory() const { refuse_compiler_memory(settings_.memory); }

  exec::Resumable<> find_decomposition(cnf::Decomposition& out, exec::Meter& own) {
    out = co_await cnf::decompose(cnf_, settings_.most_width, own);
    if (out.width > settings_.most_width)
      throw OutOfReach("compiled found no narrow tree decomposition (--method compiled goes on)");
  }

  exec::Resumable<> search(circuit::Compilation& out) {
    // A shorter search shows no trend, and a forecast rests on the two doublings before it.
    constexpr std::uint64_t kFirstLook = std::uint64_t{1} << 27;
    co_yield exec::Stage("searching");
    Forecaster forecaster;
    for (std::uint64_t work = kFirstLook;; work *= 2) {
      co_await exec::independent(search_until(work, out));
      if (!search_) break;
      const Forecast left = forecaster.update(work, search_->old_open_decisions());
      if (settings_.on_forecast && work >= 4 * kFirstLook) settings_.on_forecast(left);
    }
  }

  /// Searches on until it has done this work in all. At the end of the search, `search_` is empty.
  exec::Resumable<> search_until(std::uint64_t work, circuit::Compilation& out) {
    if (!search_) {
      co_yield cnf::linear_pass(cnf_, meter_);
      search_.emplace(cnf_, order_, settings_, meter_.control());
    }
    // Vectors hold up to twice what they use, and the counts come on top.
    const std::size_t limit = settings_.memory / 2;
    for (meter_.spend(search_->run_round(limit)); !search_->done();
         meter_.spend(search_->run_round(limit))) {
      if (search_->bytes() > limit) out_of_memory();
      co_yield meter_.unpaid();
      if (search_->work() >= work) co_return;
    }
    search_->add_counters(out.counters);
    out.circuit = search_->take_circuit();
    search_.reset();
  }

  CompilerSettings settings_;
  exec::Meter meter_;
  cnf::Cnf cnf_;
  cnf::Decomposition order_;
  std::optional<ParallelSearch> search_;
};

}  // namespace

void refuse_compiler_memory(std::size_t memory) {
  throw OutOfReach(fmt::format("compiled needs more than its {:.4g} MiB of memory (--memory)",
                               static_cast<double>(memory) / (1 << 20)));
}

exec::Resumable<circuit::CompilationPtr> compile_circuit(model::ProblemPtr problem,
                                                         CompilerSettings settings,
                                                         const Control& control) {
  const auto made = std::make_shared<circuit::Compilation>();
  made->problem = std::move(problem);
  Compiler compiler(std::move(settings), control);
  co_await compiler.run(*made);
  co_return made;
}

}  // namespace lovasz::methods
