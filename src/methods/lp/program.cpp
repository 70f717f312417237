#include "methods/lp/program.hpp"

#include "lovasz/error.hpp"
#include "methods/lp/clp.hpp"

namespace lovasz::methods {
namespace {

template <class T>
void append_bytes(std::string& text, const std::vector<T>& items) {
  text.append(std::to_string(items.size())).push_back(' ');
  text.append(reinterpret_cast<const char*>(items.data()), items.size() * sizeof(T));
}

std::vector<double> ends(const std::vector<Interval>& ranges, double Interval::* end) {
  constexpr double kLargest = std::numeric_limits<double>::max();
  std::vector<double> values;
  for (const Interval range : ranges) values.push_back(std::clamp(range.*end, -kLargest, kLargest));
  return values;
}

#ifdef LOVASZ_WITH_CLP
constexpr bool kHasClp = true;
#else
constexpr bool kHasClp = false;
#endif

}  // namespace

void require_clp(const std::string& method) {
  if (kHasClp) return;
  throw OutOfReach(method +
                   " needs COIN-OR CLP, which this build lacks; install it and build again");
}

LinearProgram::Column LinearProgram::add_column(Interval range) {
  columns_.push_back(range);
  return static_cast<Column>(columns_.size() - 1);
}

void LinearProgram::add_row(std::span<const Term> terms, Interval range) {
  std::map<Column, long double> merged;
  for (const Term term : terms) merged[term.column] += term.coefficient;
  for (const auto& [column, coefficient] : merged) {
    terms_.push_back(column);
    coefficients_.push_back(static_cast<double>(coefficient));
  }
  starts_.push_back(static_cast<int>(terms_.size()));
  rows_.push_back(range);
}

std::array<LinearProgram::Extreme, 2> LinearProgram::extremes(Column column,
                                                              TreeBudget& tree_budget) const {
  require_clp("a linear program");
  tree_budget.spend(2 * (20'000 + 50 * size()));
  // An exception must not pass through CLP, so it is stored.
  std::exception_ptr failure;
  const auto pay_for_pivot = [&] {
    try {
      if (!failure) tree_budget.spend(1000 + size() / 2);
    } catch (...) {
      failure = std::current_exception();
    }
    return !failure;
  };
  // CLP's tolerances are absolute, so the objective is scaled by the width of the column's range.
  const double scale = std::clamp(100 / column_range(column).width(), 1.0, 1e7);
  const ClpJob job{ends(columns_, &Interval::lower),
                   ends(columns_, &Interval::upper),
                   ends(rows_, &Interval::lower),
                   ends(rows_, &Interval::upper),
                   starts_,
                   terms_,
                   coefficients_,
                   column,
                   {scale, -scale},
                   pay_for_pivot};
  std::vector<ClpOptimum> optima;
  if constexpr (kHasClp) lovasz_clp_minimise(job, optima);
  if (failure) std::rethrow_exception(failure);
  const auto certified = [&](ClpOptimum& optimum, double sign) -> Extreme {
    for (double& multiplier : optimum.multipliers) multiplier /= scale;
    return {sign * verified_bound(column, sign, optimum.multipliers), std::move(optimum.point)};
  };
  return {certified(optima[0], 1), certified(optima[1], -1)};
}

double LinearProgram::residual(std::span<const double> point) const {
  double worst = 0;
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    double sum = 0;
    for (int at = starts_[row]; at < starts_[row + 1]; ++at) {
      const auto i = static_cast<std::size_t>(at);
      sum += coefficients_[i] * point[static_cast<std::size_t>(terms_[i])];
    }
    worst = std::max({worst, rows_[row].lower - sum, sum - rows_[row].upper});
  }
  return worst;
}

std::string LinearProgram::key() const {
  std::string text;
  append_bytes(text, columns_);
  append_bytes(text, rows_);
  append_bytes(text, starts_);
  append_bytes(text, terms_);
  append_bytes(text, coefficients_);
  return text;
}

double LinearProgram::verified_bound(Column column, double sign,
                                     std::span<const double> multipliers) const {
  // The slack covers both the error of the program's numbers and the rounding of these sums.
  constexpr long double kSlack = 2e-11L;
  std::vector<long double> reduced(columns_.size());
  reduced[static_cast<std::size_t>(column)] = sign;
  long double bound = 0;
  long double magnitude = column_range(column).upper;
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    const long double y = multipliers[row];
    const double side = y > 0 ? rows_[row].lower : rows_[row].upper;
    if (!std::isfinite(y) || !std::isfinite(side)) continue;
    bound += y * side;
    magnitude += std::abs(y * side);
    for (int at = starts_[row]; at < starts_[row + 1]; ++at) {
      const auto i = static_cast<std::size_t>(at);
      reduced[static_cast<std::size_t>(terms_[i])] -= y * coefficients_[i];
      magnitude += (std::abs(y * coefficients_[i]) + std::abs(y)) * column_range(terms_[i]).upper;
    }
  }
  for (std::size_t j = 0; j < columns_.size(); ++j) {
    bound += reduced[j] * (reduced[j] > 0 ? columns_[j].lower : columns_[j].upper);
  }
  return down(static_cast<double>(bound - kSlack * magnitude));
}

CachingSolver::CachingSolver(const std::string& method) {
  require_clp(method);
}

Interval CachingSolver::range(const LinearProgram& program, LinearProgram::Column column,
                              TreeBudget& tree_budget) {
  constexpr std::size_t kMostBytes = std::size_t{128} << 20;
  std::string key = program.key() + std::to_string(column);
  tree_budget.note(TreeBudget::kLpSolves, 2);
  std::unique_lock lock(mutex_);
  if (const auto known = solved_.find(key); known != solved_.end()) {
    const auto [found, work] = known->second;
    lock.unlock();
    tree_budget.spend(work);
    return found;
  }
  lock.unlock();
  const std::uint64_t before = tree_budget.events()[TreeBudget::kWork];
  const auto [least, most] = program.extremes(column, tree_budget);
  const Interval found = Interval{least.bound, most.bound}.within(program.column_range(column));
  lock.lock();
  if (bytes_ + key.size() <= kMostBytes) {
    bytes_ += key.size();
    solved_.try_emplace(std::move(key), found, tree_budget.events()[TreeBudget::kWork] - before);
  }
  return found;
}

void require_small(const LinearProgram& program, const char* method) {
  constexpr std::size_t kLargest = 3'000'000;
  if (program.size() <= kLargest) return;
  throw OutOfReach(std::string(method) + " needs a linear program of more than 3 million entries");
}

}  // namespace lovasz::methods
