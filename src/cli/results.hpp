#pragma once

#include <string>
#include <vector>

#include "lovasz/lovasz.hpp"

namespace lovasz::cli {

/// How a run ended: "ok", "unsatisfiable" or "unknown", and for the last two why.
struct Status {
  std::string word = "ok";
  std::string reason;
  std::vector<std::string> warnings;
  /// Empty without --profile.
  std::vector<ProfileEntry> profile;

  [[nodiscard]] Status with(std::string other_word, std::string other_reason = {}) const {
    return {std::move(other_word), std::move(other_reason), warnings, profile};
  }
};

// A result that grows with the variables goes to a sink, a line at a time.

/// The model counting competition's lines.
std::string to_text(const Count& count, const Status& status);
void write_text(const Marginals& marginals, const Formula& formula, const Status& status, bool bars,
                const Sink& sink);
/// The PR and MAR files of the UAI competitions.
std::string to_uai(const Count& count);
void write_uai(const Marginals& marginals, const Sink& sink);
std::string guarantee_to_text(const Count& count);
std::string guarantee_to_text(const Marginals& marginals);
std::string to_text(const BulkReport& report);
std::string to_text(const SampleReport& report);
std::string listing_to_text(const SampleReport& report, bool unsatisfiable);
std::string to_text(const CoverSummary& cover);
std::string to_text(const Coverage& coverage);
std::string to_text(const Analysis& analysis, const Formula& formula);
std::string to_text(const std::vector<ProfileEntry>& profile);
std::string to_text(const std::vector<BenchRun>& runs);
std::vector<std::string> names_of(const std::vector<std::uint32_t>& variables,
                                  const Formula& formula);
/// The number of a solution's values, and the digits of one.
std::size_t size_of(const Solution& solution);
std::string value_text(const Solution& solution, std::size_t place);
/// The name of each of a solution's values, or its digits if it has none. Empty if none has one.
std::vector<std::string> states_of(const Solution& solution, const Formula& formula);
/// The SAT competition's lines.
void write_text(const Solution& solution, const Formula& formula, const Sink& sink);

std::string to_json(const Status& status);
std::string to_json(const Count& count, const Status& status);
void write_json(const Marginals& marginals, const Formula& formula, const Status& status,
                const Sink& sink);
std::string to_json(const Analysis& analysis, const Formula& formula, const Status& status);
std::string to_json(const CoverSummary& cover, unsigned strength, const SampleReport& report,
                    const Status& status);
std::string to_json(const std::vector<BenchRun>& runs, const Status& status);
std::string to_json(const CircuitSize& size, const Formula& formula, const Status& status);
void write_json(const Solution& solution, const Formula& formula, const Status& status,
                const Sink& sink);
std::string to_json(const SampleReport& report, std::uint64_t first, bool projected,
                    const Status& status);
std::string stopped_to_json(const Status& status, std::uint64_t samples, std::uint64_t first,
                            std::uint64_t seed);
std::string to_json(const BulkReport& report, const Status& status);
std::string stopped_to_json(const Status& status, std::uint64_t sets);
std::string checked_to_json(std::uint64_t samples, const std::optional<Coverage>& coverage,
                            const Status& status);

}  // namespace lovasz::cli
