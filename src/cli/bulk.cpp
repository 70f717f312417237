#include "cli/bulk.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

namespace lovasz::cli {
namespace {

void refuse_for_many_sets(const Arguments& a) {
  if (!a.infers() && a.command != "sample") {
    throw InputError(fmt::format(
        "{} takes a .evid file with one set; a table, or several sets, serve sample, count and "
        "marginals",
        a.command));
  }
  if (a.append) throw InputError("--append is for one set of evidence");
  if (a.result_format == ResultFormat::kText || a.result_format == ResultFormat::kUai)
    throw InputError("--format text and uai are for one set of evidence; choose csv or npy");
}

}  // namespace

std::optional<Evidence> resolve_evidence(Arguments& a, const Formula& formula) {
  if (!a.evidence.empty()) {
    Evidence sets(formula, a.evidence, a.options.control);
    if (!sets.assumptions()) {
      refuse_for_many_sets(a);
      if (a.infers() && !a.result_format) a.result_format = ResultFormat::kCsv;
      return sets;
    }
    refuse_json_with_format(a);
    std::ranges::copy(sets.assumptions().value(), std::back_inserter(a.options.assumptions));
  }
  // These formats have only the layout of many sets, which then has one row.
  if (a.result_format == ResultFormat::kNpy ||
      (a.result_format == ResultFormat::kCsv && a.command == "count"))
    return Evidence(formula, {}, 1, {});
  return {};
}

BulkJob::BulkJob(const Arguments& a, const Formula& formula, Evidence sets)
    : a_(a), formula_(formula) {
  using enum BulkInference::Question;
  if (a.infers()) {
    inference_ = std::make_unique<BulkInference>(
        std::move(sets), a.command == "count" ? kCount : kMarginals, a.options);
  } else {
    sampler_ = std::make_unique<BulkSampler>(std::move(sets), a.samples, a.options, a.first);
  }
}

SampleOutput::Rows BulkJob::rows() {
  const auto rows_of = [](auto& source, SampleFormat format) {
    return SampleOutput::Rows{format, [&source] { return source.position(); },
                              [&source, format](const Sink& sink) { source.write(format, sink); }};
  };
  if (sampler_) return rows_of(*sampler_, a_.format_for(formula_));
  return rows_of(*inference_,
                 a_.result_format == ResultFormat::kNpy ? SampleFormat::kNpy : SampleFormat::kCsv);
}

bool BulkJob::is_exact() const {
  return !sampler_ || sampler_->report().guarantee == "exact";
}

std::string BulkJob::summary() const {
  if (!sampler_) return to_text(inference_->report());
  return fmt::format("{}; {} for each set of evidence", to_text(sampler_->report()), a_.samples);
}

std::string BulkJob::json(const Status& status, double read_seconds) const {
  if (!sampler_) return to_json(inference_->report(), status);
  SampleReport report = sampler_->report();
  report.seconds["read"] = read_seconds;
  return to_json(report, a_.first, formula_.projection().has_value(), status);
}

}  // namespace lovasz::cli
