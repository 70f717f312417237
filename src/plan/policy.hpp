// Every threshold and budget of `auto`. Budgets count work in the units of exec::Meter, about one
// memory access or 3 ns, and never seconds, so that the choice of method is reproducible.
// --effort multiplies those that are passed through Context::budget().
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace lovasz::plan::policy {

// Budgets.

/// The work that one method may spend on one part: about a minute.
constexpr double kBudget = 2e10;
/// Each literal adds this much to a budget, so that linear work is never cut off.
constexpr double kBudgetPerLiteral = 2000;
/// A pilot run that needs more than this for a few samples belongs to a uselessly slow sampler.
constexpr double kPilotBudget = 2e9;
/// That of prs is smaller, since on a formula with no solution nothing else ends it.
constexpr double kPrsPilotBudget = 3e7;
/// The work that an estimator may spend on narrowing its intervals.
constexpr double kEstimateBudget = 8e9;
/// anneal gets this many times as much, since it gives up as soon as it foresees needing more.
constexpr double kAnnealBudgetFactor = 5;

// Turns.

/// A turn is at least this long, since a change of method empties the processor's caches.
constexpr std::uint64_t kShortestTurn = 300'000;
/// A turn is at most this long, so that the progress line stays fresh.
constexpr std::uint64_t kLongestTurn = 100'000'000;
/// Attempts run side by side once one has had this work, which outweighs the start of a thread.
/// They then run ahead to this multiple of its work so far, which bounds what is wasted.
constexpr double kWorkBeforeThreads = 1e6;
constexpr double kHorizon = 1.25;
/// The rate at which a long shot gets work, where a promising method has the rate 1.
constexpr double kSmallShare = 1.0 / 8;
/// The rate of a compiler that foresees needing more than its patience.
constexpr double kHopelessShare = 1.0 / 32;
/// The rate of the exact methods beside the estimators, while they are worth waiting for, and
/// after that.
constexpr double kExactShare = 4;
constexpr double kLateExactShare = 0.5;
/// A paused compiler holds much memory, so all but this many of the largest parts start again.
constexpr std::size_t kMostPausedParts = 4;

// How long the other methods go on once one has an answer.

/// The work that a better answer is always worth, since no user notices it.
constexpr double kUnnoticedWork = 5e6;
/// The work for which an exact answer is worth waiting, beside an interval: about a second where a
/// circuit is only likely, and longer for one constraint's automaton, which is sure to end.
constexpr double kWaitForCircuit = 3e8;
constexpr double kWaitForAutomaton = 3e9;
/// If the user names no epsilon, the exact methods then get their whole budgets. But a certificate
/// means that constraints seldom propagate, so a circuit that takes longer than this is unlikely.
constexpr double kPatienceWithCertificate = 4e9;

/// The work for which a faster sampler is worth waiting. The number of samples that the user asks
/// for must not steer the choice, so this assumes 200, or as few as 30 if they are slow.
constexpr double wait_for_faster_sampler(double work_per_sample) {
  return std::min(200 * work_per_sample, std::max(30 * work_per_sample, 1e9));
}

/// For a listing, the SAT solver looks for so many solutions, with so much work, before the
/// compiler is waited for.
constexpr std::uint64_t kShortList = 1000;
constexpr double kWorkForShortList = 5e7;

// Components that are handled in bulk.

/// A tiny component has at most so many bits, in variables of at most so many, and compiles at
/// once.
constexpr std::uint32_t kTinyBits = 16;
constexpr std::uint32_t kTinyVariableBits = 5;
/// Tiny components are joined up to this many variables, so that each bundle is worth a task.
constexpr std::size_t kBundleVariables = 4096;
/// An easy component has at most so many clauses, of which a draw violates at most so many on
/// average. By the union bound, a fifth of all draws then satisfy it.
constexpr std::size_t kEasyClauses = 32;
constexpr double kEasyViolations = 0.8;
/// For samples they are joined up to this many variables, so that threads can share a block.
constexpr std::size_t kEasyBundleVariables = 8192;

// Where a circuit is likely.

/// Up to this many variables and literals of encoding, a part may well compile whatever its shape.
constexpr std::uint32_t kSmallVariables = 150;
constexpr std::uint64_t kSmallEncoding = 20'000;
/// With more violations than this for each variable, constraints are short and propagate well.
constexpr double kDenseViolations = 0.05;
/// A variable whose neighbours outnumber its widest constraint by this many points to a high
/// treewidth.
constexpr std::size_t kManyMoreNeighbours = 40;
/// A large sparse part has a small circuit only if it is close to a tree, and then it compiles in
/// linear time: a fixed work and so much for each literal, for encodings up to the given size.
constexpr double kTreeLikeWork = 1e8;
constexpr double kTreeLikeWorkPerLiteral = 200;
constexpr double kLargestTreeLikeEncoding = 2e6;
/// Its tree decomposition is then no wider than two of its widest constraints, plus this.
constexpr std::uint32_t kTreeLikeWidth = 20;
/// Clauses that close no more cycles than this each are taken to be close to a tree.
constexpr double kFewCyclesPerClause = 0.1;
/// Descending a circuit costs at least this many times as much as drawing independent values.
constexpr double kCircuitOverDraw = 4;

// Where rejection and repair are promising.

/// With more violations than this in a draw, rejection never finds a solution.
constexpr double kHopelessViolations = 40;
/// The work of the pilot run that decides whether samples are cheap enough to estimate from.
constexpr double kCheapSamplesPilot = 3e7;
/// The least work that repair spends on a violated constraint.
constexpr double kWorkPerRepair = 150;
/// The violation probabilities steer the choice only if they take at most this work for each
/// literal, or go unnoticed. Otherwise the methods that need them pay for them.
constexpr double kProbabilityWorkPerLiteral = 200;
/// relax starts only after the other methods have had this work for each literal.
constexpr double kRelaxDelayPerLiteral = 3000;
/// In the local lemma's range, Moser-Tardos finds a solution within this work for each literal.
constexpr double kResamplingPerLiteral = 20;

// Where partial rejection and coupling from the past are promising.

/// They cost at least this many times as much as drawing independent values.
constexpr double kPrsOverDraw = 2;
constexpr double kCftpOverDraw = 10;
/// Their pilot runs get this work, and so much for each literal, even beside a sampler that is
/// ready, since samples in bulk soon make up for it.
constexpr double kPilotWait = 3e5;
constexpr double kPilotWaitPerLiteral = 200;
/// With more literals than this, the compiler waits for those pilot runs to fail.
constexpr double kLargestCompiledBesidePilots = 3e5;
/// A small formula can coalesce after many sweeps without progress, so a bounding chain gets this
/// work before it counts as stalled.
constexpr double kCftpPatience = 2e5;
/// With fewer violations than this for each variable, and a certificate, repair is fast and is
/// ready sooner. So cftp waits for it to fail.
constexpr double kFewViolationsForRepair = 0.004;
/// With more violations than this for each variable, they are better at counts and marginals than
/// the methods that use a certificate. The second is for the marginals of a few variables, and
/// beyond it repair is a long shot for samples too.
constexpr double kMostViolationsForCertificate = 0.01;
constexpr double kMostViolationsForLocalDraws = 0.1;

// Circuits that do not compile.

/// simulate starts only after the other methods have had this work, and then has this rate.
constexpr double kSimulateDelay = 2e6;
constexpr double kSimulateShare = 1.0 / 10;
/// Where trials are often accepted, it is ready within this work, and so much for each literal. If
/// the user names an epsilon, it gets a first look ahead of the others. Afterwards it is a long
/// shot, but under a projection, which few methods serve, it is the equal of a compiler with poor
/// prospects.
constexpr double kSimulateHope = 2e7;
constexpr double kSimulateHopePerLiteral = 200;
constexpr double kSimulateFirstLook = 2e6;
/// The work after which one call of a SAT solver is given up, while samples are drawn.
constexpr double kSolverBudget = 4e9;
/// hash lists all solutions if they seem to be so few, or for samples if its count shows them to be
/// at most so many. That costs about as much as a few hundred samples from cells.
constexpr std::size_t kFewSolutions = 128;
constexpr double kMostListedSolutions = 20'000;
/// The work that the compiler gets before hash starts, or cdcl's listing is taken: some 20 s. With
/// a named epsilon it is less where the tree decomposition is wider than this. A narrower one
/// bounds the search, whatever the forecast says.
constexpr double kWaitForHardCircuit = 4e9;
constexpr double kWaitForWideCircuit = 1e9;
constexpr std::uint32_t kHopelessWidth = 36;
/// A listing is more patient: a SAT solver lists some thousand times more slowly than a circuit.
constexpr std::uint32_t kHopelessWidthForListing = 100;
/// A user who names an epsilon expects an estimate. Then simulate waits only for this.
constexpr double kWaitGivenEpsilon = 1e7;
/// The rates of hash and walk once the others have had their time, if the user has allowed them.
constexpr double kHashShare = 4;
constexpr double kWalkShare = 64;
/// With --heuristic, walk starts once the other methods have had this work, and so much for each
/// literal.
constexpr double kHeuristicDelay = 1e8;
constexpr double kHeuristicDelayPerLiteral = 500;
/// It also competes with a sampler that takes more work than this for each literal, which is about
/// what a SAT solver needs for an easy solution.
constexpr double kSlowSamplePerLiteral = 4;

}  // namespace lovasz::plan::policy
