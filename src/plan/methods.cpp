// The table of all methods. Help, the checks of --method and of its options, `analyze`, Python's
// list and the table in docs/reference/methods.md come from here.

#include "plan/factories/factories.hpp"

namespace lovasz::plan {

std::span<const Method> registry() {
  using enum Question;
  using enum Guarantee;
  constexpr bool kAuto = true;
  constexpr bool kNamed = false;
  constexpr const char* kSampling = "He, Wang and Yin 2022";
  constexpr const char* kCounting = "He, Wang and Yin 2023";
  constexpr const char* kCoupling = "Wang and Yin 2024";
  constexpr const char* kDerived = "derived from Wang and Yin 2024";
  constexpr const char* kPpsz = "Li and Scheder 2021";
  // clang-format off
  static const std::vector<Method> methods{
      {"rejection", "parts that independent values often satisfy", kSampling,
       {{kSample, kExact, kAuto, sample_by_rejection}, {kMarginals, kProbable, kAuto, marginals_from_samples}},
       Bundle::kEasy},
      {"direct", "a component of one constraint, such as a sum or an all-different", "",
       {{kSample, kExact, kAuto, answer_directly}, {kMarginals, kExact, kAuto, answer_directly},
        {kCount, kExact, kAuto, answer_directly}, {kSolve, kExact, kAuto, answer_directly}}},
      {"compiled", "structured formulas, such as circuits and feature models", "Darwiche 2004",
       {{kSample, kExact, kAuto, answer_by_circuit}, {kMarginals, kExact, kAuto, answer_by_circuit},
        {kCount, kExact, kAuto, answer_by_circuit}, {kEnumerate, kExact, kAuto, list_by_circuit}},
       Bundle::kTiny, {}, true},
      {"relax", "formulas that compile once some clauses are left out", "",
       {{kSample, kExact, kAuto, sample_by_relaxing}}},
      {"prs", "extremal formulas, such as sink-free orientations", "Guo, Jerrum and Liu 2019",
       {{kSample, kExact, kAuto, sample_by_prs}, {kMarginals, kProbable, kAuto, marginals_by_prs}},
       Bundle::kAny},
      {"cftp", "short clauses at low density, independent sets, covers, matchings and colourings", "Propp and Wilson 1996",
       {{kSample, kExact, kAuto, sample_by_cftp}, {kMarginals, kProbable, kAuto, marginals_by_cftp}},
       Bundle::kAny},
      {"decay", "sparse formulas, to a small epsilon", kDerived,
       {{kMarginals, kCertified, kAuto, estimate_by_decay}, {kCount, kCertified, kAuto, estimate_by_decay}},
       Bundle::kAny, {"--depth"}},
      {"repair", "sparse formulas of any size", kDerived,
       {{kSample, kExact, kAuto, sample_by_repair}, {kMarginals, kProbable, kAuto, marginals_by_repair}},
       Bundle::kAny},
      {"coin", "sparse formulas, to a modest epsilon", kDerived,
       {{kCount, kProbable, kAuto, count_by_coin}},
       Bundle::kAny},
      {"recursive", "very sparse formulas, and black boxes", kSampling,
       {{kSample, kExact, kAuto, sample_recursively}, {kMarginals, kProbable, kNamed, marginals_recursively}},
       Bundle::kAny, {"--leaf", "--oracle"}},
      {"separator", "very sparse formulas with a few frequent variables", "He, Wu and Yang 2023",
       {{kSample, kExact, kNamed, sample_behind_separator}},
       Bundle::kAny, {"--leaf", "--truncation"}},
      {"anneal", "formulas that prs or cftp samples, or with few violations in a draw", kSampling,
       {{kCount, kProbable, kAuto, count_by_annealing}},
       Bundle::kAny},
      {"tree", "very sparse formulas", kCounting,
       {{kMarginals, kCertified, kNamed, estimate_by_tree}, {kCount, kCertified, kNamed, estimate_by_tree}},
       Bundle::kAny, {"--depth", "--guide"}},
      {"lp", "very sparse formulas, above all with large domains", kCoupling,
       {{kSample, kBounded, kNamed, sample_by_lp}, {kCount, kCertified, kNamed, count_by_lp}},
       Bundle::kAny, {"--depth"}},
      {"lp-variable", "very sparse formulas", kCounting,
       {{kMarginals, kCertified, kNamed, estimate_by_variable_lp}, {kCount, kCertified, kNamed, estimate_by_variable_lp}},
       Bundle::kAny, {"--depth", "--guide"}},
      {"simulate", "circuits and Bayesian networks whose inputs often give a solution", "",
       {{kSample, kExact, kAuto, answer_by_simulating}, {kMarginals, kProbable, kAuto, answer_by_simulating},
        {kCount, kProbable, kAuto, answer_by_simulating}},
       Bundle::kNone, {}, true},
      {"hash", "unweighted formulas on which a SAT solver is quick", "Chakraborty, Meel and Vardi 2016",
       {{kSample, kBounded, kAuto, sample_by_hashing}, {kCount, kProbable, kAuto, count_by_hashing}},
       Bundle::kNone, {}, true},
      {"walk", "whatever a SAT solver solves; `auto` needs --heuristic for it", "",
       {{kSample, kNone, kAuto, sample_by_walking}},
       Bundle::kNone, {}, true},
      {"moser-tardos", "sparse formulas of any size", "Moser and Tardos 2010",
       {{kSolve, kExact, kAuto, solve_by_resampling}},
       Bundle::kTiny},
      {"cdcl", "any formula; it can prove that there is no solution", "",
       {{kSolve, kExact, kAuto, solve_by_cdcl}, {kEnumerate, kExact, kAuto, list_by_cdcl}},
       Bundle::kTiny, {}, true},
      {"ppsz", "small formulas, for study", kPpsz,
       {{kSolve, kExact, kNamed, solve_by_ppsz}},
       Bundle::kNone, {"--strength", "--no-rule-of-one", "--trials"}},
      {"impatient-ppsz", "small formulas with larger domains, for study", kPpsz,
       {{kSolve, kExact, kNamed, solve_by_impatient_ppsz}},
       Bundle::kNone, {"--strength", "--theta", "--no-rule-of-one", "--trials"}},
  };
  // clang-format on
  return methods;
}

}  // namespace lovasz::plan
