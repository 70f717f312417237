#include "run/evidence_answers.hpp"

#include <fmt/compile.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

namespace lovasz::run {
namespace {

class PinnedSolver final : public methods::EvidenceSolver {
 public:
  PinnedSolver(const model::Problem& problem, methods::EvidenceQuery query,
               const std::vector<model::Pin>& pins, const MakeEvidenceSolver& make)
      : given_(query.observed.size()), row_length_(row_length(problem, query)) {
    std::map<model::Var, std::size_t> places;
    for (const model::Var v : query.observed) places.emplace(v, places.size());
    for (const model::Pin pin : pins) {
      const auto [place, fresh] = places.try_emplace(pin.var, places.size());
      if (fresh) query.observed.push_back(pin.var);
      pins_.emplace_back(place->second, pin.value);
    }
    observed_ = query.observed.size();
    inner_ = make(query);
  }

  [[nodiscard]] std::size_t lanes() const override { return inner_->lanes(); }
  [[nodiscard]] double work_per_set() const override { return inner_->work_per_set(); }

  void answer(std::size_t sets, std::span<const model::Value> evidence,
              std::span<double> out) const override {
    std::vector<model::Value> joined(sets * observed_, model::kUnset);
    std::vector<std::size_t> contradicted;
    for (std::size_t set = 0; set < sets; ++set) {
      model::Value* const row = &joined[set * observed_];
      std::ranges::copy(evidence.subspan(set * given_, given_), row);
      for (const auto& [place, value] : pins_) {
        if (row[place] != model::kUnset && row[place] != value) contradicted.push_back(set);
        row[place] = value;
      }
    }
    inner_->answer(sets, joined, out);
    for (const std::size_t set : contradicted)
      mark_impossible(out.subspan(set * row_length_, row_length_));
  }

 private:
  std::size_t given_;
  std::size_t observed_;
  std::size_t row_length_;
  /// Each has its place among the observed variables.
  std::vector<std::pair<std::size_t, model::Value>> pins_;
  methods::EvidenceSolverPtr inner_;
};

}  // namespace

std::vector<Assumption> assumptions_of(const model::Problem& problem,
                                       std::span<const model::Var> observed,
                                       std::span<const model::Value> set) {
  std::vector<Assumption> assumptions;
  for (std::size_t i = 0; i < set.size(); ++i) {
    if (set[i] != model::kUnset)
      assumptions.push_back({observed[i] + 1, problem.measure.of(observed[i]).label(set[i])});
  }
  return assumptions;
}

std::size_t row_length(const model::Problem& problem, const methods::EvidenceQuery& query) {
  std::size_t length = 1;
  for (const model::Var v : query.asked)
    length += static_cast<std::size_t>(problem.measure.domain(v));
  return length;
}

void mark_impossible(std::span<double> row) {
  std::ranges::fill(row, std::numeric_limits<double>::quiet_NaN());
  row.front() = -std::numeric_limits<double>::infinity();
}

std::size_t sets_in_a_batch(const methods::EvidenceSolver& solver, std::size_t observed,
                            std::size_t row_length) {
  constexpr double kMostNumbers = 1 << 15;
  constexpr double kMostWork = 4e6;
  const double sets = std::min(kMostNumbers / static_cast<double>(observed + row_length),
                               kMostWork / (1 + solver.work_per_set()));
  return std::max<std::size_t>(static_cast<std::size_t>(sets) / solver.lanes(), 1) * solver.lanes();
}

methods::EvidenceSolverPtr with_pins(const model::Problem& problem, methods::EvidenceQuery query,
                                     const std::vector<model::Pin>& pins,
                                     const MakeEvidenceSolver& make) {
  if (pins.empty()) return make(query);
  return std::make_shared<PinnedSolver>(problem, std::move(query), pins, make);
}

std::string_view rows_as_csv(std::span<const double> rows, std::size_t row_length,
                             std::string& room) {
  constexpr std::size_t kLongestCell = sizeof "-2.2250738585072014e-308";
  room.resize(std::max(room.size(), rows.size() * kLongestCell));
  char* out = room.data();
  for (; !rows.empty(); rows = rows.subspan(row_length)) {
    for (const double number : rows.first(row_length)) {
      // Every observed variable gives these, so they are much of a row.
      if (number == 0 || number == 1) {
        *out++ = number == 0 ? '0' : '1';
      } else if (!std::isnan(number)) {
        out = fmt::format_to(out, FMT_COMPILE("{}"), number);
      }
      *out++ = ',';
    }
    out[-1] = '\n';
  }
  return {room.data(), out};
}

}  // namespace lovasz::run
