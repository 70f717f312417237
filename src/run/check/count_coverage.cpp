// Goes through every combination, and shares no code with src/cover, so that one fault cannot hide
// in both. A combination that no sample has is feasible if a witness has it: a model that the SAT
// solver has found for it or for an earlier one.

#include "run/check/count_coverage.hpp"

#include "cnf/propagator.hpp"
#include "cnf/solutions.hpp"
#include "exec/random.hpp"
#include "lovasz/error.hpp"
#include "model/network.hpp"
#include "model/wide.hpp"
#include "run/check/check_samples.hpp"
#include "run/variables.hpp"

namespace lovasz::run {
namespace {

/// A bit for each row. It may end early.
using RowSet = std::vector<std::uint64_t>;

void insert_row(RowSet& set, std::size_t row) {
  set.resize(std::max(set.size(), row / 64 + 1));
  set[row / 64] |= std::uint64_t{1} << row % 64;
}

RowSet common_rows(const RowSet& a, const RowSet& b) {
  RowSet both(std::min(a.size(), b.size()));
  for (std::size_t w = 0; w < both.size(); ++w) both[w] = a[w] & b[w];
  return both;
}

bool share_a_row(const RowSet& a, const RowSet& b) {
  for (std::size_t w = 0; w < std::min(a.size(), b.size()); ++w) {
    if ((a[w] & b[w]) != 0) return true;
  }
  return false;
}

/// A variable with one of its values.
struct CoveredValue {
  model::Pin pin;
  /// Unset if the variable has no other value.
  std::optional<model::Lit> literal;
  /// The place of the next variable's first value.
  std::size_t next = 0;
  RowSet samples;
  RowSet witnesses;
};

class CoverageCounter {
 public:
  CoverageCounter(const model::ProblemPtr& problem, std::span<const model::Var> variables,
                  const exec::Context& context)
      : problem_(*problem),
        context_(context),
        meter_(context.control()),
        cnf_(cnf::encode_solutions(*model::support_of(model::with_wide_weights(problem)),
                                   pins_of(problem_, context.options().assumptions),
                                   context.control())),
        sat_(cnf_.variables(), context.control()),
        propagator_(cnf_.variables(), meter_) {
    for (const model::Var v : variables) {
      const model::Value size = problem_.measure.domain(v);
      const std::size_t next = values_.size() + static_cast<std::size_t>(size);
      firsts_[v] = values_.size();
      for (model::Value a = 0; a < size; ++a)
        values_.push_back(
            {{v, a}, size > 1 ? std::optional(cnf_.values.literal(v, a)) : std::nullopt, next});
    }
  }

  void add_samples(const io::SampleBatch& batch) {
    for (std::size_t column = 0; column < batch.variables().size(); ++column) {
      const auto first = firsts_.find(batch.variables()[column] - 1);
      for (std::size_t row = 0; first != firsts_.end() && row < batch.size(); ++row) {
        const auto value = static_cast<std::size_t>(batch.value(row, column));
        insert_row(values_[first->second + value].samples, result_.samples + row);
      }
    }
    result_.samples += batch.size();
  }

  Coverage count(unsigned strength) {
    context_.control().begin("counting the combinations", values_.size());
    const std::optional<cnf::Backbone> backbone =
        cnf::whole_backbone(cnf_, context_.executor(), meter_);
    if (!backbone) return result_;
    for (const cnf::Clause& clause : cnf_.clauses) {
      sat_.add(clause);
      if (clause.size() > 1) propagator_.add(clause);
    }
    for (const model::Lit lit : backbone->literals) {
      sat_.add({lit});
      propagator_.assume(lit);
    }
    extend(0, strength, RowSet(result_.samples / 64 + 1, ~std::uint64_t{0}));
    return result_;
  }

 private:
  /// Counts the combinations that add so many values, from place `first` on, to the chosen ones.
  void extend(std::size_t first, unsigned more, const RowSet& samples) {
    if (more == 1) return finish(first, samples);
    const std::uint32_t level = propagator_.level();
    for (std::size_t i = first; i < values_.size(); ++i) {
      const CoveredValue& value = values_[i];
      if (chosen_.empty()) context_.control().advance(1);
      chosen_.push_back(&value);
      if (!value.literal || propagator_.assume(*value.literal))
        extend(value.next, more - 1, common_rows(samples, value.samples));
      chosen_.pop_back();
      propagator_.backtrack(level);
    }
  }

  void finish(std::size_t first, const RowSet& samples) {
    std::vector<const CoveredValue*> missing;
    for (const CoveredValue& last : std::span(values_).subspan(first)) {
      meter_.spend(4);
      if (last.literal && propagator_.is_false(*last.literal)) continue;
      if (!share_a_row(samples, last.samples)) {
        missing.push_back(&last);
        continue;
      }
      ++result_.covered;
      ++result_.interactions;
    }
    RowSet witnesses(witnesses_ / 64 + 1, ~std::uint64_t{0});
    for (const CoveredValue* value : chosen_) witnesses = common_rows(witnesses, value->witnesses);
    for (std::size_t i = 0; i < missing.size(); ++i) {
      if (!share_a_row(witnesses, missing[i]->witnesses)) {
        if (!find_witness(std::span(missing).subspan(i), witnesses)) continue;
        insert_row(witnesses, witnesses_ - 1);
      }
      if (result_.interactions++ == result_.covered) note_missing(*missing[i]);
    }
  }

  /// For the chosen values and the first of `wanted`. It tries to have others of those too.
  bool find_witness(std::span<const CoveredValue* const> wanted, const RowSet& witnesses) {
    std::vector<model::Lit> assumed;
    for (const CoveredValue* value : chosen_) {
      if (value->literal) assumed.push_back(*value->literal);
    }
    if (const auto last = wanted.front()->literal) {
      const std::uint32_t level = propagator_.level();
      const bool refuted = !propagator_.assume(*last);
      propagator_.backtrack(level);
      if (refuted) return false;
      assumed.push_back(*last);
    }
    if (std::exchange(needs_phases_, false)) choose_phases(wanted, witnesses);
    if (!cnf::has_model(sat_, assumed, cnf::budget_of_a_call(context_), meter_)) return false;
    for (CoveredValue& value : values_) {
      if (!value.literal || sat_.holds(*value.literal)) insert_row(value.witnesses, witnesses_);
    }
    ++witnesses_;
    needs_phases_ = true;
    return true;
  }

  void choose_phases(std::span<const CoveredValue* const> wanted, const RowSet& witnesses) {
    for (model::Var v = 0; v < cnf_.variables(); ++v)
      sat_.prefer(model::Lit::of(v, random_.flip(0.5)));
    for (const CoveredValue* value : wanted) {
      if (value->literal && !share_a_row(witnesses, value->witnesses)) sat_.prefer(*value->literal);
    }
  }

  void note_missing(const CoveredValue& last) {
    const auto note = [&](model::Pin pin) {
      const model::WideVariable* const wide = problem_.wide_variable(pin.var);
      const auto states = problem_.states.find(pin.var);
      result_.example += (result_.example.empty() ? "" : ",") + problem_.name(pin.var) + '=' +
                         (wide != nullptr ? wide->values.at(pin.value).get_str()
                          : states != problem_.states.end()
                              ? states->second[static_cast<std::size_t>(pin.value)]
                              : std::to_string(problem_.measure.of(pin.var).label(pin.value)));
    };
    for (const CoveredValue* value : chosen_) note(value->pin);
    note(last.pin);
  }

  const model::Problem& problem_;
  const exec::Context& context_;
  exec::Meter meter_;
  cnf::Cnf cnf_;
  cnf::Sat sat_;
  cnf::Propagator propagator_;
  exec::Random random_;
  std::vector<CoveredValue> values_;
  /// The place of each variable's first value.
  std::map<model::Var, std::size_t> firsts_;
  std::vector<const CoveredValue*> chosen_;
  std::size_t witnesses_ = 0;
  bool needs_phases_ = true;
  Coverage result_;
};

}  // namespace

Coverage count_coverage(const model::ProblemPtr& problem, const std::string& path,
                        std::optional<SampleFormat> format, std::span<const model::Var> variables,
                        unsigned strength, const exec::Context& context) {
  CoverageCounter counter(problem, variables, context);
  check_samples(*problem, path, format, context,
                [&](const io::SampleBatch& batch) { counter.add_samples(batch); });
  return counter.count(strength);
}

}  // namespace lovasz::run
