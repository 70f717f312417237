#include "cnf/candidates.hpp"

#include <algorithm>
#include <deque>

namespace lovasz::cnf {
namespace {

using model::Lit;

class Tester {
 public:
  Tester(const CandidateTest& test, Sat* solver, const Control& control)
      : test_(test), solver_(solver), meter_(control) {}

  /// Tests the candidates before `end`, backwards and then from the last, for about `work`. No
  /// call takes more than `most_work`, and one that is cut short by that is left for a later round.
  void run(std::span<const Lit> candidates, std::size_t end, std::span<const Lit> proved,
           std::uint64_t work, std::uint64_t most_work) {
    meter_.allow(work);
    if (solver_ == nullptr) {
      meter_.spend(Sat::kWorkToAddLiteral * test_.literals);
      solver_ = (own_solver_ = test_.make_solver()).get();
    }
    for (; told_ < proved.size(); ++told_) test_.add_proved(*solver_, proved[told_]);
    left.resize(candidates.size());
    std::ranges::rotate_copy(candidates, candidates.begin() + static_cast<std::ptrdiff_t>(end),
                             left.begin());
    found = {};
    while (!left.empty() && !meter_.exhausted()) {
      const Lit lit = left.back();
      const std::uint64_t budget = std::min(test_.work_per_candidate, most_work);
      const Sat::Answer answer = test_.find_counterexample(*solver_, lit, budget, meter_);
      if (answer == Sat::Answer::kUnknown && budget < test_.work_per_candidate) return;
      left.pop_back();
      if (answer == Sat::Answer::kYes) test_.drop_refuted(*solver_, left);
      if (answer == Sat::Answer::kUnknown) found.undecided.push_back(lit);
      if (answer != Sat::Answer::kNo) continue;
      found.proved.push_back(lit);
      test_.add_proved(*solver_, lit);
    }
  }
  std::uint64_t unpaid() { return meter_.unpaid(); }

  /// Of the last round: the candidates that it has neither tested nor ruled out, and its results.
  std::vector<Lit> left;
  TestedCandidates found;

 private:
  const CandidateTest& test_;
  std::unique_ptr<Sat> own_solver_;
  Sat* solver_;
  exec::Meter meter_;
  std::size_t told_ = 0;
};

/// Appends those that are not marked yet, and marks them. Two testers may have had the same one.
void append_new(std::span<const Lit> more, std::vector<bool>& marked, std::vector<Lit>& all) {
  for (const Lit lit : more) {
    if (!marked[lit.code]) all.push_back(lit);
    marked[lit.code] = true;
  }
}

}  // namespace

exec::Resumable<TestedCandidates> test_candidates(std::vector<Lit> candidates,
                                                  const CandidateTest& test, Sat& first,
                                                  exec::Executor& executor, exec::Meter& meter) {
  // The further solvers together hold at most so many literals, a few hundred megabytes.
  constexpr std::uint64_t kMostLiterals = 4'000'000;
  const std::uint64_t most_solvers =
      std::min<std::uint64_t>(16, 1 + kMostLiterals / (test.literals + 1));
  // Making a solver, which has then learned nothing, must be a small share of its work.
  const std::uint64_t work_per_solver =
      std::max<std::uint64_t>(2'000'000, 50 * Sat::kWorkToAddLiteral * test.literals);
  constexpr std::uint64_t kWorkOfLoneRound = 500'000;
  constexpr std::size_t kLeastCandidatesPerSolver = 4;
  TestedCandidates result;
  if (candidates.empty()) co_return result;
  const std::size_t codes = std::ranges::max(candidates).code + std::size_t{1};
  std::vector<bool> listed(codes);
  std::vector<std::uint8_t> times_left(codes);
  std::deque<Tester> testers;
  testers.emplace_back(test, &first, meter.control());
  for (std::uint64_t work = 0; !candidates.empty() && !meter.exhausted();) {
    const std::size_t count = std::clamp<std::uint64_t>(
        std::min({2 * work / work_per_solver, meter.left() / work_per_solver,
                  candidates.size() / kLeastCandidatesPerSolver}),
        1, most_solvers);
    while (testers.size() < count) testers.emplace_back(test, nullptr, meter.control());
    const std::uint64_t slice = std::min(
        count == 1 ? kWorkOfLoneRound + 10 * candidates.size() : work_per_solver / 8, meter.left());
    executor.for_each(count, [&](std::uint64_t i) {
      testers[i].run(candidates, candidates.size() * (count - i) / count, result.proved, slice,
                     meter.left() / count);
    });
    for (const Lit lit : candidates) times_left[lit.code] = 0;
    for (std::size_t i = 0; i < count; ++i) {
      const std::uint64_t spent = testers[i].unpaid();
      work += spent;
      meter.spend(spent);
      for (const Lit lit : testers[i].left) ++times_left[lit.code];
      append_new(testers[i].found.proved, listed, result.proved);
      append_new(testers[i].found.undecided, listed, result.undecided);
    }
    std::erase_if(candidates, [&](Lit lit) { return times_left[lit.code] != count; });
    co_yield meter.unpaid();
  }
  result.undecided.insert(result.undecided.end(), candidates.begin(), candidates.end());
  co_return result;
}

}  // namespace lovasz::cnf
