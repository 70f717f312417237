// All of `auto`: for each question a table of the methods, when each is tried, and on what terms.
// The tables are at the end, after the numbers, facts, conditions and rules that they use.
// docs/reference/auto.md describes them for users.

#include "plan/schedule.hpp"

#include <fmt/format.h>

#include "cnf/cnf.hpp"
#include "methods/common/bulk.hpp"
#include "methods/direct/direct.hpp"
#include "methods/rejection/rejection.hpp"
#include "model/network.hpp"
#include "model/open_constraints.hpp"

namespace lovasz::methods {
extern const Method kAnneal, kCdcl, kCftp, kCoin, kCompiled, kDecay, kDirect, kExhaustive, kHash,
    kImpatientPpsz, kJunction, kLp, kLpVariable, kMiniBucket, kMoserTardos, kPpsz, kPrs, kRecursive,
    kRejection, kRelax, kRepair, kSeparator, kSimulate, kTree, kWalk;
}  // namespace lovasz::methods

namespace lovasz::plan {
namespace {

using namespace methods;
using enum Question;
using Verdict = exec::Resumable<std::optional<Refusal>>;

// Amounts of work.

/// A pilot run that ends within this, a tenth of a second, promises cheap samples.
constexpr double kQuickPilot = 3e7;
/// What an answer may take and still seem to come at once.
constexpr double kMoment = 1e8;
/// What an estimator may spend on its intervals.
constexpr double kEstimateBudget = 8e9;
/// The work for each literal of one pass over a formula, of a preparation that takes linear time,
/// and the most that such a preparation could take.
constexpr double kPass = 20;
constexpr double kLinear = 200;
constexpr double kSlowLinear = 2000;
/// The samples in a run of usual length.
constexpr double kUsualRun = 100;
/// A faster method starts later than it could by at most this fraction of the rows so far.
constexpr double kLateStart = 0.25;
/// A SAT solver needs about this work for each literal to find an easy solution.
constexpr double kEasySolution = 4;

// Shares, besides those of schedule.hpp.

constexpr double kSecondChoice = 1.0 / 2;
/// A few long shots together slow the likely method by less than half.
constexpr double kLongShot = 1.0 / 8;
/// The others then take only a few percent of the time.
constexpr double kNearlyAll = kFavourite / kLongShot;
/// A forecast can be wrong, so a search that looks hopeless still gets a little.
constexpr double kNearlyNone = 1.0 / 32;

// Sizes.

/// Up to this many variables and literals of encoding, a part may well compile whatever its shape.
constexpr std::uint32_t kSmallVariables = 150;
constexpr double kSmallEncoding = 20'000;
/// Past this many literals, even the start of a compilation outweighs a pilot run many times.
constexpr double kLarge = 3e5;
/// Past this many, a circuit of linear size takes gigabytes.
constexpr double kHuge = 2e6;
/// A part is close to a tree if its width is at most that of two of its widest constraints and
/// this, which leaves a million cases at each node.
constexpr std::size_t kTreeLikeWidth = 20;

/// A state of a frontier search has an entry for each open constraint. Past this many, only
/// propagation can keep the states few, and that is the compiler's job.
constexpr std::size_t kMostOpen = 256;

/// The compiler needs its whole budget for this many states in one layer.
constexpr double kManyStates = 1 << 19;

// The constraints that independent values violate on average.

/// With v of them, a draw is a solution with a probability of about exp(-v). Past this number no
/// budget could see one, even where violations come in clusters.
constexpr double kHopelessViolations = 40;
/// Up to this many for each variable, constraints seldom propagate.
constexpr double kSparse = 0.05;
/// Up to this many for each variable, working on each violation costs less than sweeping over all
/// the variables, since a violation takes about a hundred times the work of a variable.
constexpr double kVerySparse = 0.01;

// Facts.

double scaled(const Attempt& attempt, double work) {
  return static_cast<double>(attempt.context().budget(work));
}

bool asks_for_rows(const Attempt& attempt) {
  return attempt.asks(kSample) || attempt.asks(kEnumerate);
}

double encoded_size(const Profile& profile) {
  return static_cast<double>(cnf::encoded_size(profile.problem()));
}

bool is_small(const Profile& profile) {
  return profile.problem().variables <= kSmallVariables && encoded_size(profile) <= kSmallEncoding;
}

/// Whether clauses would hide the structure of the part's constraints, and it is small enough for
/// methods that do not take linear time.
bool is_general(const Profile& profile) {
  return profile.has_relations && !profile.has_black_box && !profile.has_factors &&
         static_cast<double>(profile.literals) <= kLarge && !profile.given().projection;
}

/// Whether the width alone keeps a search within its budget.
bool is_narrow(const Profile& profile) {
  return profile.width && std::exp2(*profile.width) <= kBudget;
}
bool is_wide(const Profile& profile) {
  return profile.width && !is_narrow(profile);
}

bool has_passed_a_pilot(const Profile& profile) {
  return std::ranges::any_of(profile.pilots,
                             [](const auto& pilot) { return pilot.second.sampler.has_value(); });
}

/// Whether independent values come so close to a solution that constraints seldom propagate. Uneven
/// weights can bring that about in any formula, so it says nothing then.
bool is_loosely_constrained(Profile& profile) {
  if (profile.problem().projection || profile.problem().measure.weighted()) return false;
  return profile.certificate() || has_passed_a_pilot(profile) ||
         profile.expected_violations().value_or(kForever) <= kHopelessViolations;
}

exec::Resumable<bool> passes_pilot(const Method& method, ScheduledAttempt& attempt) {
  Attempt pilot{attempt.profile, {kSample, attempt.context()}, method.name};
  const Outcome outcome = co_await method.sample.prepare(pilot);
  co_return std::holds_alternative<Offer>(outcome);
}

/// The first of prs and cftp whose pilot run ends, or null.
exec::Resumable<const Method*> prs_or_cftp(ScheduledAttempt& attempt) {
  for (const Method* method : std::array{&kPrs, &kCftp}) {
    const bool passes = co_await passes_pilot(*method, attempt);
    if (passes) co_return method;
  }
  co_return nullptr;
}

/// Whether the part has a certificate, and at most so many violations for each variable.
exec::Resumable<bool> is_certified(ScheduledAttempt& attempt, double violations) {
  if (!attempt.profile.violates_at_most(violations)) co_return false;
  co_await attempt.profile.certificate_search(attempt.context());
  co_return attempt.profile.certificate() != nullptr;
}

/// Whether the estimators that use a certificate are the best. A few marginals need only their
/// variables' surroundings, so for them the part may be denser.
exec::Resumable<bool> suits_certificate(ScheduledAttempt& attempt) {
  const bool local = attempt.asks(kMarginals) &&
                     !takes_whole_samples(*attempt.problem(), attempt.request.variables);
  return is_certified(attempt, local ? 2 * kSparse : kVerySparse);
}

// Conditions.

std::optional<Refusal> only_if(bool holds) {
  return holds ? std::nullopt : std::optional(Refusal{});
}

Verdict always(ScheduledAttempt& /*attempt*/) {
  co_return std::nullopt;
}
/// In a small part, many open constraints may be on the same few variables.
Verdict small_frontier(ScheduledAttempt& attempt) {
  const model::Problem& part = *attempt.problem();
  if (is_lone_constraint(part) && !attempt.asks(kEnumerate)) co_return std::nullopt;
  co_return only_if(
      is_general(attempt.profile) &&
      (part.variables <= kMostOpen || model::most_open_constraints(part) <= kMostOpen));
}
Verdict general(ScheduledAttempt& attempt) {
  co_return only_if(is_general(attempt.profile));
}
Verdict may_relax(ScheduledAttempt& attempt) {
  const model::Problem& part = *attempt.problem();
  co_return only_if(!part.projection && (part.clauses.size() != 0 || is_general(attempt.profile)));
}
Verdict not_tiny(ScheduledAttempt& attempt) {
  co_return only_if(attempt.profile.bundle != Bundle::kTiny);
}
/// A small part with a certificate is within reach of rejection, which never abandons a sample.
Verdict not_small(ScheduledAttempt& attempt) {
  co_return only_if(!is_small(attempt.profile));
}
/// On any other part, repair is faster than recursive. Gates have exact methods.
Verdict black_boxes(ScheduledAttempt& attempt) {
  const auto is_netlist = [](const auto& one) { return one->is(model::Form::kGates); };
  co_return only_if(attempt.problem()->has_black_box() &&
                    std::ranges::none_of(attempt.problem()->others, is_netlist));
}
Verdict error_allowed(ScheduledAttempt& attempt) {
  co_return only_if(attempt.request.parts_with_error != 0);
}
Verdict heuristic_allowed(ScheduledAttempt& attempt) {
  if (attempt.context().options().heuristic) co_return std::nullopt;
  if (attempt.request.parts_with_error == 0) co_return Refusal{};
  co_return Refusal{"", "--heuristic for solutions with no guarantee"};
}

Verdict few_violations(ScheduledAttempt& attempt) {
  // An easy bundle is drawn a component at a time, and a black box has only a bound.
  if (attempt.profile.bundle == Bundle::kEasy || attempt.problem()->has_black_box())
    co_return std::nullopt;
  const double violations = attempt.profile.expected_violations().value_or(0);
  if (violations <= kHopelessViolations) co_return std::nullopt;
  co_return attempt.refuse(fmt::format(
      "is hopeless: independent values violate {:.3g} constraints on average", violations));
}

/// Independent values violate about half of a netlist's gates, so it has no certificate, and
/// neither prs nor cftp gets through it.
Verdict not_sparse(ScheduledAttempt& attempt) {
  if (attempt.problem()->projection) co_return std::nullopt;
  const bool certified = co_await is_certified(attempt, kSparse);
  if (certified) co_return Refusal{};
  const Method* const sampler = co_await prs_or_cftp(attempt);
  co_return only_if(sampler == nullptr);
}
Verdict like_a_netlist(ScheduledAttempt& attempt) {
  // The conditional tables of a network are its gates.
  if (attempt.profile.has_factors) co_return std::nullopt;
  if (!attempt.problem()->measure.binary()) co_return Refusal{};
  co_return co_await not_sparse(attempt);
}

/// Whether the local lemma covers a part that is too large to compile whatever its shape.
exec::Resumable<bool> is_large_and_certified(ScheduledAttempt& attempt) {
  Profile& profile = attempt.profile;
  if (profile.bundle == Bundle::kTiny || profile.problem().variables <= kSmallVariables ||
      profile.problem().projection || !attempt.request.no_estimates.empty() ||
      (!attempt.asks(kSample) && profile.has_extreme_weights())) {
    co_return false;
  }
  co_return co_await is_certified(attempt, kSparse);
}
Verdict large_and_certified(ScheduledAttempt& attempt) {
  const bool certified = co_await is_large_and_certified(attempt);
  co_return only_if(certified);
}

std::size_t tree_like_width(const model::Problem& part) {
  std::size_t widest = 0;
  for (model::ConstraintId c = 0; c < part.constraints(); ++c)
    widest = std::max(widest, part.scope(c).size());
  // Larger domains have a literal for each value.
  return (kTreeLikeWidth + 2 * widest) * static_cast<std::size_t>(part.measure.max_domain() - 1);
}

/// Where other methods serve a large sparse part, a circuit is worth seeking only if the part is
/// close to a tree.
Verdict may_compile(ScheduledAttempt& attempt) {
  if (attempt.profile.has_factors) {
    // Only propagation lets a search beat the tables, and where it does, it soon shows.
    if (model::support_of(attempt.profile.part.problem)->constraints() == 0)
      co_return attempt.refuse("is unlikely to finish, since no factor has a zero");
    attempt.budget = attempt.context().budget(kLongWait);
  }
  const model::Problem& part = *attempt.problem();
  const bool sampling = attempt.asks(kSample);
  const bool certified = co_await is_large_and_certified(attempt);
  if (certified) {
    const double size = encoded_size(attempt.profile);
    // The treewidth is at least half the mean number of neighbours.
    if (size > scaled(attempt, kHuge) || attempt.profile.has_many_neighbours(2 * kTreeLikeWidth))
      co_return sampling ? Refusal{} : attempt.refuse("is unlikely to finish", "--exact");
    const bool patient = !asks_for_rows(attempt) && attempt.request.waits_for_exactness;
    // A small formula may compile within the budget even if it is wide.
    attempt.most_width = patient && size <= kSmallEncoding ? model::kNoVar : tree_like_width(part);
    // Close to a tree, compiling takes linear time.
    attempt.budget =
        attempt.spent + attempt.context().budget((patient ? 2 : 1) * (kMoment + kLinear * size));
    attempt.terms.share = sampling ? kLongShot : 1;
    if (!asks_for_rows(attempt)) attempt.terms.wait = kForever;
  } else if (attempt.literals() > kLarge && !part.projection &&
             attempt.request.no_estimates.empty()) {
    const Method* const sampler = co_await prs_or_cftp(attempt);
    if (sampler != nullptr && sampling) co_return Refusal{};
    if (sampler != nullptr) attempt.most_width = tree_like_width(part);
  }
  co_return std::nullopt;
}

/// There, a search can beat the tables only where zeros are many and the tables are huge.
Verdict network(ScheduledAttempt& attempt) {
  co_return only_if(attempt.profile.has_factors);
}
/// A formula's search can use propagation, so tables are worth only a limited try, and none on a
/// part that the local lemma covers.
Verdict may_be_narrow(ScheduledAttempt& attempt) {
  const model::Problem& part = attempt.profile.given();
  if (attempt.profile.has_factors) co_return Refusal{};
  if (attempt.literals() > kLarge || part.has_black_box() || is_lone_constraint(part))
    co_return Refusal{};
  attempt.budget = attempt.context().budget(kLongWait);
  const bool certified = co_await is_large_and_certified(attempt);
  co_return only_if(!certified);
}

/// The method itself refuses a part whose assignments, after elimination, are beyond its budget.
Verdict may_try_all(ScheduledAttempt& attempt) {
  const model::Problem& part = attempt.profile.given();
  co_return only_if(!attempt.profile.has_factors && !attempt.profile.has_black_box &&
                    static_cast<double>(part.clauses.items.size()) <= kHuge);
}

double long_shot_until_an_offer(const ScheduledAttempt& attempt) {
  return attempt.profile.has_offer ? 1 : kLongShot;
}

/// Methods that resample single variables are slower than a circuit, unless that is very large.
double long_shot_beside_a_circuit(const ScheduledAttempt& attempt) {
  return attempt.profile.has_circuit ? kLongShot : 1;
}

/// Where violations are few, repair is ready sooner than cftp.
Verdict after_repair_if_very_sparse(ScheduledAttempt& attempt) {
  if (attempt.profile.has_factors) co_return std::nullopt;
  const bool certified = co_await is_certified(attempt, kVerySparse);
  if (certified) attempt.terms.share = long_shot_until_an_offer;
  co_return std::nullopt;
}

// Only one probable estimator may run on a part, since each would use up all of delta. The next
// conditions leave it to the fastest.

Verdict certificate_is_best(ScheduledAttempt& attempt) {
  co_await attempt.profile.certificate_search(attempt.context());
  if (!attempt.profile.certificate() || !attempt.profile.expected_violations())
    co_return std::nullopt;
  const bool suits = co_await suits_certificate(attempt);
  if (suits) co_return std::nullopt;
  const Method* const sampler = co_await prs_or_cftp(attempt);
  co_return only_if(sampler == nullptr);
}

Verdict certificate_is_not_best(ScheduledAttempt& attempt) {
  const bool suits = co_await suits_certificate(attempt);
  co_return only_if(!suits);
}

Verdict network_or_certificate_is_not_best(ScheduledAttempt& attempt) {
  if (attempt.profile.has_factors) co_return std::nullopt;
  co_return co_await certificate_is_not_best(attempt);
}

/// Where a chain coalesces, the work of an estimate grows only as a power of the network's size.
Verdict network_without_a_chain(ScheduledAttempt& attempt) {
  if (!attempt.profile.has_factors) co_return Refusal{};
  const bool coalesces = co_await passes_pilot(kCftp, attempt);
  if (coalesces) attempt.terms.share = kLastResort;
  co_yield 1;
  co_return std::nullopt;
}

/// Estimating from whole samples is promising if rejection soon finds some. Otherwise samples may
/// be as hard as an exact answer, and it comes last.
Verdict cheap_samples(ScheduledAttempt& attempt) {
  if (auto refusal = co_await few_violations(attempt)) co_return refusal;
  // Costly violation probabilities would make the search for a certificate long.
  if (attempt.profile.expected_violations())
    co_await attempt.profile.certificate_search(attempt.context());
  if (attempt.profile.certificate()) co_return Refusal{};
  attempt.terms.share = kLongShot;
  auto pilot = exec::independent(rejection(attempt.problem(), attempt.context()));
  const bool cheap = co_await exec::within(attempt.context().budget(kQuickPilot), pilot);
  attempt.terms.share = cheap ? 1 : kLastResort;
  // The new share holds from the next step on. For marginals that step is long, so that the other
  // samplers go first if their pilot runs are as quick.
  co_yield attempt.asks(kMarginals) ? attempt.context().budget(kQuickPilot) : 1;
  co_return std::nullopt;
}

exec::Resumable<> hand_samplers(ScheduledAttempt& attempt) {
  if (attempt.profile.has_factors || attempt.profile.given().measure.weighted()) {
    const bool coalesces = co_await passes_pilot(kCftp, attempt);
    const model::FactorGraphPtr& factors = attempt.profile.pilots[kCftp.name].factors;
    if (coalesces && factors && factors->is_positive()) {
      attempt.factors = factors;
      co_return;
    }
  }
  if (attempt.profile.has_factors) {
    attempt.terms.share = 1.0;
    co_yield exec::price_of(kUnnoticed + kLinear * attempt.literals());
  }
  // Only a relaxed clause is a clause again, which suits every sampler.
  attempt.samplers = {"repair", attempt.problem()->others.empty() ? "auto" : "rejection"};
  const bool suits = co_await suits_certificate(attempt);
  if (suits) co_return;
  const Method* const sampler = co_await prs_or_cftp(attempt);
  if (sampler != nullptr) attempt.samplers.emplace(attempt.samplers.begin(), sampler->name);
}

Verdict has_sampler(ScheduledAttempt& attempt) {
  if (attempt.factors || attempt.samplers.front() != "repair") co_return std::nullopt;
  if (auto refusal = co_await cheap_samples(attempt)) co_return refusal;
  // Every step is easier than the whole, and a hopeless pilot run of repair can take seconds.
  if (attempt.terms.share(attempt) > 0)
    attempt.samplers.emplace(attempt.samplers.begin(), "rejection");
  co_return std::nullopt;
}

// Rules.

/// It is an ordinary method where its pilot run is expected to end within its budget.
double rejection_share(const ScheduledAttempt& attempt) {
  const double trials = std::exp(attempt.profile.expected_violations().value_or(kForever));
  const double pilot = kPilotSolutions * trials * attempt.profile.work_per_draw();
  return pilot <= Attempt::kPilotBudget ? 1 : kLongShot;
}

/// A certificate means that constraints seldom propagate, so a long search is unlikely to end.
double work_worth_compiling(const Profile& profile) {
  return profile.certificate() ? kLongWait : kBudget;
}

bool has_too_many_states(const ScheduledAttempt& attempt) {
  return attempt.profile.least_states > scaled(attempt, kManyStates);
}

/// Only propagation can keep a wide search from being exponential.
bool is_hopeless(const ScheduledAttempt& attempt) {
  Profile& profile = attempt.profile;
  if (has_too_many_states(attempt)) return true;
  if (attempt.asks(kSample) && is_wide(profile) && has_passed_a_pilot(profile)) return true;
  if (!profile.forecast || (is_narrow(profile) && !profile.problem().projection)) return false;
  const auto [steady, exponential] = *profile.forecast;
  return (is_loosely_constrained(profile) ? exponential : steady) >
         scaled(attempt, work_worth_compiling(profile));
}

/// The compiler is the favourite where its rivals' answers are weaker.
double usual_compiler_share(const ScheduledAttempt& attempt) {
  return !asks_for_rows(attempt) && attempt.request.waits_for_exactness ? kFavourite : 1;
}

double compiler_share(const ScheduledAttempt& attempt) {
  const Profile& profile = attempt.profile;
  if (is_hopeless(attempt)) return kNearlyNone;
  // A frontier search goes through those states some thirty times as fast.
  if (profile.least_states > kManyStates * kNearlyNone) return kLongShot;
  // A circuit is seldom much faster than an automaton that is in hand.
  if (profile.has_circuit && asks_for_rows(attempt)) return kLongShot;
  if (attempt.asks(kSample) && has_passed_a_pilot(profile) && !profile.width) return kLongShot;
  // Beside rows that are being drawn, this at most doubles the time of a short run or a long one.
  if (profile.has_offer && asks_for_rows(attempt)) return 1;
  // A forecast of 0 only says that few decisions are open.
  const double at_worst = profile.forecast ? profile.forecast->exponential : 0;
  const bool will_end = at_worst > 0 && at_worst <= scaled(attempt, work_worth_compiling(profile));
  return will_end ? kFavourite : usual_compiler_share(attempt);
}

double compiler_wait(const ScheduledAttempt& attempt) {
  return has_too_many_states(attempt) ? 0 : kShortWait;
}
double compiler_patience(const ScheduledAttempt& attempt) {
  return is_hopeless(attempt) ? 0 : work_worth_compiling(attempt.profile);
}

/// A frontier search has run out of memory by the time that it has done this work.
bool will_overflow(const ScheduledAttempt& attempt) {
  return attempt.profile.frontier_forecast > scaled(attempt, kLongWait / kFavourite);
}
/// A frontier search takes far less work for a state than the compiler does, but cannot propagate.
double direct_share(const ScheduledAttempt& attempt) {
  if (will_overflow(attempt)) return kNearlyNone;
  const bool will_end =
      static_cast<double>(attempt.spent) + attempt.profile.frontier_forecast <= kShortWait;
  if (attempt.asks(kSolve)) return will_end ? 1 / kSecondChoice : kLongShot;
  return usual_compiler_share(attempt) * (will_end ? kFavourite : kSecondChoice);
}
double direct_patience(const ScheduledAttempt& attempt) {
  return will_overflow(attempt) ? 0 : kForever;
}
double direct_wait(const ScheduledAttempt& attempt) {
  return std::min(direct_patience(attempt),
                  is_lone_constraint(attempt.profile.given()) ? kLongWait : kShortWait);
}

/// Tables that are in reach cost the compiler at most a quarter of its time.
double junction_share(const ScheduledAttempt& attempt) {
  return attempt.profile.tables_in_reach ? usual_compiler_share(attempt) / kFavourite : kLongShot;
}

/// A network's tables have a head start, in which small ones are multiplied.
double chain_delay(const ScheduledAttempt& attempt) {
  return attempt.profile.has_factors ? kUnnoticed / kNearlyAll : 0;
}
/// Then a pilot run keeps pace with the search for an order, which is long on a large lattice.
double chain_share(const ScheduledAttempt& attempt) {
  if (attempt.profile.has_factors && !attempt.profile.tables_in_reach) return kNearlyAll;
  return attempt.asks(kSample) ? long_shot_beside_a_circuit(attempt) : 1;
}

/// Mini-buckets do the work of junction if they can, and more slowly.
double mini_bucket_share(const ScheduledAttempt& attempt) {
  return attempt.profile.tables_in_reach ? kLongShot : kFavourite;
}

/// What other methods answer in a millisecond, or in one pass, is not looked at.
double exhaustive_delay(const ScheduledAttempt& attempt) {
  return kUnnoticed / 16 + kPass * attempt.literals();
}
/// Its end is certain, and its pass is one step, so a large share wastes nothing unless it wins.
double exhaustive_share(const ScheduledAttempt& attempt) {
  return kFavourite * usual_compiler_share(attempt);
}

/// relax compiles too, so it starts once a compilation of linear time would have ended.
double relax_delay(const ScheduledAttempt& attempt) {
  if (is_general(attempt.profile)) return kLinear * attempt.literals();
  return kSlowLinear * attempt.literals() / kSecondChoice;
}
/// With a certificate, it is needed only if repair fails. It is seldom faster than another sampler.
double relax_share(const ScheduledAttempt& attempt) {
  if (attempt.profile.certificate()) return kLastResort;
  return attempt.profile.has_offer ? kLongShot : kSecondChoice;
}
/// Where its trials are often accepted, it soon shows, and no other estimator is faster.
double relax_share_to_estimate(const ScheduledAttempt& attempt) {
  return static_cast<double>(attempt.spent) < kQuickPilot ? kFavourite : 1;
}
/// Drawing from a part of a circuit and rejecting cannot be much faster than these.
double relax_patience(const ScheduledAttempt& attempt) {
  return attempt.profile.has_circuit || has_passed_a_pilot(attempt.profile) ? 0 : kForever;
}

/// A dense part is unlikely to have a certificate.
double repair_share(const ScheduledAttempt& attempt) {
  Profile& profile = attempt.profile;
  return profile.expected_violations() && !profile.violates_at_most(2 * kSparse) ? kLongShot : 1;
}

bool wants_an_estimate(const ScheduledAttempt& attempt) {
  return !attempt.asks(kSample) && !attempt.request.waits_for_exactness;
}

/// Where trials are often accepted, simulate is ready within this work.
double quick_simulation(const ScheduledAttempt& attempt) {
  return kQuickPilot + kLinear * attempt.literals();
}
/// Within this, it has found the gates and run its first trials. If it needs more, those failed.
double first_trials(const ScheduledAttempt& attempt) {
  return kUnnoticed + kLinear * attempt.literals();
}
/// Small netlists compile before this, and small tables are multiplied.
double simulate_delay(const ScheduledAttempt& attempt) {
  return wants_an_estimate(attempt) && !attempt.profile.has_factors ? 0 : kUnnoticed;
}
double simulate_share(const ScheduledAttempt& attempt) {
  const auto spent = static_cast<double>(attempt.spent);
  if (wants_an_estimate(attempt) && spent < first_trials(attempt)) return kFavourite;
  if (attempt.asks(kSample) && spent < first_trials(attempt)) return 1;
  // Its counts are weaker than a circuit's, so the compiler gets a head start.
  if (!attempt.asks(kSample) && spent < 2 * quick_simulation(attempt)) return kLongShot;
  // Few methods serve a projection, so there it keeps a full share unless the part is narrow.
  return attempt.profile.given().projection && !is_narrow(attempt.profile) ? 1 : kLongShot;
}
/// Only trials that are often accepted can be faster than a circuit.
double simulate_patience(const ScheduledAttempt& attempt) {
  return attempt.profile.has_circuit ? quick_simulation(attempt) : kForever;
}

/// A call of its solver can take far longer than its price says, so it must not run beside a
/// compilation that will soon end.
double hash_delay(const ScheduledAttempt& attempt) {
  if (wants_an_estimate(attempt)) return scaled(attempt, kShortWait);
  const bool hurried = !attempt.request.waits_for_exactness && is_wide(attempt.profile);
  return scaled(attempt, kLongWait / (hurried ? kFavourite : usual_compiler_share(attempt)));
}
double hash_share(const ScheduledAttempt& attempt) {
  return attempt.request.waits_for_exactness ? kLongShot * usual_compiler_share(attempt)
                                             : kFavourite;
}

/// Exact samples are still preferred if they come at once.
double walk_delay(const ScheduledAttempt& attempt) {
  if (!attempt.context().options().heuristic) return 0;
  return scaled(attempt, kMoment + 2 * kLinear * attempt.literals());
}

/// In the local lemma's range it is done after a pass, before a SAT solver has read the formula.
/// Outside that range it seldom is at all.
double resampling_share(const ScheduledAttempt& attempt) {
  return static_cast<double>(attempt.spent) < kPass * attempt.literals() ? kFavourite : kLongShot;
}

// The tables.

// clang-format off

constexpr Row kForSamples[] = {
    {kJunction,    network,             {.share = kNearlyAll}},
    {kJunction,    may_be_narrow,       {.delay = kUnnoticed, .share = junction_share, .quiet = true}},
    {kRejection,   few_violations,      {.share = rejection_share}},
    {kDirect,      small_frontier,      {.share = direct_share, .patience = direct_patience}},
    {kExhaustive,  may_try_all,         {.delay = exhaustive_delay, .share = exhaustive_share, .quiet = true}},
    {kCompiled,    may_compile,         {.share = compiler_share, .patience = compiler_patience}},
    {kCompiled,    large_and_certified, {.share = kLastResort}},
    {kRelax,       may_relax,           {.delay = relax_delay, .share = relax_share, .patience = relax_patience}},
    {kPrs,         always,              {.share = long_shot_beside_a_circuit}},
    {kCftp,        after_repair_if_very_sparse, {.delay = chain_delay, .share = chain_share}},
    {kMiniBucket,  network_without_a_chain, {.delay = kUnnoticed, .share = mini_bucket_share}},
    {kRepair,      not_small,           {.share = repair_share}},
    {kRecursive,   black_boxes,         {.delay = kUnnoticed}},
    {kSimulate,    like_a_netlist,      {.delay = simulate_delay, .share = simulate_share, .patience = simulate_patience}},
    {kHash,        error_allowed,       {.delay = hash_delay, .share = hash_share}},
    {kWalk,        heuristic_allowed,   {.delay = walk_delay, .share = kNearlyAll, .wait = kForever, .ends_waits = true}},
    {kSeparator}, {kLp}};

constexpr Row kForCounts[] = {
    {kJunction,    network,             {.share = kNearlyAll, .wait = kLongShot * kShortWait}},
    {kJunction,    may_be_narrow,       {.delay = kUnnoticed, .share = junction_share, .wait = kLongShot * kShortWait, .quiet = true}},
    {kDirect,      small_frontier,      {.share = direct_share, .wait = direct_wait, .patience = direct_patience}},
    {kExhaustive,  may_try_all,         {.delay = exhaustive_delay, .share = exhaustive_share, .wait = kShortWait, .quiet = true}},
    {kCompiled,    may_compile,         {.share = compiler_share, .wait = compiler_wait, .patience = compiler_patience}},
    {kDecay,       always},
    {kCoin,        certificate_is_best},
    {kRelax,       general,             {.delay = relax_delay, .share = relax_share_to_estimate}},
    {kAnneal,      has_sampler,         {.delay = chain_delay, .share = chain_share}, hand_samplers},
    {kMiniBucket,  network_without_a_chain, {.delay = kUnnoticed, .share = mini_bucket_share}},
    {kSimulate,    like_a_netlist,      {.delay = simulate_delay, .share = simulate_share, .ends_waits = true}},
    {kHash,        not_sparse,          {.delay = hash_delay, .share = hash_share, .ends_waits = true}},
    {kTree}, {kLp}, {kLpVariable}};

constexpr Row kForMarginals[] = {
    {kJunction,    network,             {.share = kNearlyAll, .wait = kLongShot * kShortWait}},
    {kJunction,    may_be_narrow,       {.delay = kUnnoticed, .share = junction_share, .wait = kLongShot * kShortWait, .quiet = true}},
    {kRejection,   cheap_samples},
    {kDirect,      small_frontier,      {.share = direct_share, .wait = direct_wait, .patience = direct_patience}},
    {kExhaustive,  may_try_all,         {.delay = exhaustive_delay, .share = exhaustive_share, .wait = kShortWait, .quiet = true}},
    {kCompiled,    may_compile,         {.share = compiler_share, .wait = compiler_wait, .patience = compiler_patience}},
    {kPrs,         certificate_is_not_best},
    {kCftp,        network_or_certificate_is_not_best, {.delay = chain_delay, .share = chain_share}},
    {kMiniBucket,  network_without_a_chain, {.delay = kUnnoticed, .share = mini_bucket_share}},
    {kDecay,       always},
    {kRepair,      certificate_is_best},
    {kRelax,       general,             {.delay = relax_delay, .share = relax_share_to_estimate}},
    {kSimulate,    like_a_netlist,      {.delay = simulate_delay, .share = simulate_share, .ends_waits = true}},
    {kRecursive}, {kTree}, {kLpVariable}};

constexpr Row kForASolution[] = {
    {kDirect,      small_frontier,      {.share = direct_share}},
    {kMoserTardos, always,              {.share = resampling_share}},
    {kCdcl,        always},
    {kExhaustive,  may_try_all,         {.delay = exhaustive_delay, .share = exhaustive_share, .quiet = true}},
    {kPpsz}, {kImpatientPpsz}};

constexpr Row kForListings[] = {
    {kDirect,      small_frontier,      {.share = direct_share}},
    {kExhaustive,  may_try_all,         {.delay = exhaustive_delay, .share = exhaustive_share, .quiet = true}},
    {kCompiled,    may_compile,         {.share = compiler_share, .patience = compiler_patience}},
    {kCdcl,        not_tiny,            {.delay = kUnnoticed}}};

// clang-format on

}  // namespace

std::span<const Row> schedule(methods::Question question) {
  return std::array<std::span<const Row>, 5>{kForSamples, kForMarginals, kForCounts, kForASolution,
                                             kForListings}[static_cast<std::size_t>(question)];
}

void wait_for_lowering(ScheduledAttempt& attempt) {
  // Small tables are multiplied before they could be written as constraints. The rows' own rules
  // would read those constraints.
  attempt.terms.delay = kUnnoticed + kLinear * attempt.literals();
  attempt.terms.share = 1.0;
  // The auxiliary variables have to be drawn too, so no sample is cheaper than one from tables.
  attempt.least_work_per_row = [](Profile& profile, double /*spent*/) {
    return kPass * profile.given().variables;
  };
}

bool is_exactness_awaited(methods::Question question, const Options& options) {
  return !options.epsilon && (!options.heuristic || question != kSample);
}

bool may_work_ahead(const methods::Attempt& attempt) {
  return attempt.context().options().memory == 0 && !attempt.profile.has_black_box;
}

std::uint64_t budget_to_prepare(std::uint64_t literals, const exec::Context& context) {
  return context.budget(kBudget) + exec::price_of(kSlowLinear * static_cast<double>(literals));
}

std::uint64_t budget_to_estimate(std::uint64_t literals, const exec::Context& context) {
  return context.budget_unless_timeout(kEstimateBudget +
                                       kSlowLinear * static_cast<double>(literals));
}

double work_of_usual_run(const methods::Attempt& attempt, double work_per_row) {
  // A SAT solver lists some thousand times more slowly than a circuit.
  if (attempt.asks(kEnumerate)) return scaled(attempt, kLongWait / kFavourite);
  return attempt.asks(kSample) ? std::clamp(kUsualRun * work_per_row, kUnnoticed, kLongWait) : 0;
}

double rows_until_next_choice(std::uint64_t row, double work_per_row) {
  return std::max(kLateStart * static_cast<double>(row), kUnnoticed / work_per_row);
}

bool prefers_heuristic(const methods::Attempt& attempt, double work_per_sample) {
  return attempt.asks(kSample) && attempt.context().options().heuristic &&
         work_per_sample > kEasySolution * attempt.literals();
}

double share_after_waiting(const methods::Profile& profile) {
  return is_wide(profile) ? kLongShot : kSecondChoice;
}

}  // namespace lovasz::plan
