// One question under each of many sets of evidence. docs/reference/command.md describes the files.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lovasz/formula.hpp"
#include "lovasz/inference.hpp"
#include "lovasz/names.hpp"
#include "lovasz/options.hpp"
#include "lovasz/sampler.hpp"

namespace lovasz {

namespace io {
class EvidenceSets;
}

/// Sets of evidence on a formula's variables, in order. Each set gives values to some of them.
class Evidence {
 public:
  static constexpr std::int32_t kUnobserved = std::numeric_limits<std::int32_t>::min();

  /// `values` has a row for each set, with a value or kUnobserved for each of `variables`.
  Evidence(const Formula& formula, const std::vector<std::uint32_t>& variables, std::size_t sets,
           std::span<const std::int32_t> values);
  /// Opens a CSV file or a UAI .evid file, plain or compressed; "-" is standard input. The rows of
  /// a CSV file are read as they are needed, so a later call may throw InputError for one.
  Evidence(const Formula& formula, const std::string& path, std::shared_ptr<Control> control = {});
  Evidence(Evidence&&) noexcept;
  Evidence& operator=(Evidence&&) noexcept;
  ~Evidence();

  /// The values of a .evid file that holds one set. Nothing for any other evidence.
  [[nodiscard]] const std::optional<std::vector<Assumption>>& assumptions() const {
    return assumptions_;
  }
  /// The value, or kUnobserved, that a cell of a CSV file stands for. Throws InputError.
  static std::int32_t cell_value(const Formula& formula, const Names& names, std::uint32_t variable,
                                 std::string_view cell);

 private:
  friend class EvidenceJob;

  Formula formula_;
  std::unique_ptr<io::EvidenceSets> sets_;
  std::optional<std::vector<Assumption>> assumptions_;
};

struct BulkReport {
  /// Always "exact": every count and probability has a relative error under 10^-9.
  std::string guarantee;
  std::vector<std::string> methods;
  std::uint64_t sets = 0;
  /// The sets that no solution of positive weight agrees with.
  std::uint64_t impossible = 0;
};

/// The name of each column of BulkInference for marginals: "log10_count", and then "NAME=STATE" for
/// each value of each of `variables`, or of all shown ones.
std::vector<std::string> marginal_columns(const Formula& formula,
                                          const std::vector<std::uint32_t>& variables = {});

/// A row of numbers for each set: log10 of the count, and for marginals the probability of each
/// value of each of Options::variables, or of all. An impossible set gets minus infinity and NaN.
/// The options' assumptions add to every set. One thread at a time may use it. In a team, only the
/// first member gets any rows.
class BulkInference {
 public:
  enum class Question : std::uint8_t { kCount, kMarginals };

  /// Chooses and prepares a method, for the formula that `evidence` was made for.
  BulkInference(Evidence evidence, Question question, const Options& options = {});
  /// Answers from a circuit of that formula, with the arguments of Compiled::marginals().
  BulkInference(const Compiled& compiled, Evidence evidence, Question question,
                const std::vector<Assumption>& assumptions = {},
                const std::vector<std::uint32_t>& variables = {});
  BulkInference(BulkInference&&) noexcept;
  BulkInference& operator=(BulkInference&&) noexcept;
  ~BulkInference();

  [[nodiscard]] std::size_t columns() const;
  /// The number of sets. This reads a CSV file to its end, and keeps a long one's values in a
  /// temporary file.
  std::uint64_t sets();
  /// Fills `out`, which holds sets() * columns() numbers.
  void answer(std::span<double> out);
  /// Streams the rows in bounded memory, as kCsv or kNpy. The latter calls sets() for its header.
  /// If it throws, `sink` has received whole rows only. Inside `sink`, position() is where its
  /// bytes end. A CSV file can be answered a second time only if sets() came first.
  void write(SampleFormat format, const Sink& sink);
  /// The rows that the latest call has given.
  [[nodiscard]] std::uint64_t position() const;
  [[nodiscard]] BulkReport report() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

/// So many samples for each set, one set after another. Each set has a seed of its own, which
/// follows from the options' seed and its row, so the sets are independent. One thread at a time
/// may use it. In a team, only the first member gets any samples.
class BulkSampler {
 public:
  /// Each set gives its samples from index `first` on. This reads all the sets, and throws
  /// Unsatisfiable, naming the row, if one is impossible.
  BulkSampler(Evidence evidence, std::uint64_t each, const Options& options = {},
              std::uint64_t first = 0);
  /// Draws from a circuit of the formula, with the arguments of Compiled::sampler_with().
  BulkSampler(const Compiled& compiled, Evidence evidence, std::uint64_t each,
              const std::vector<Assumption>& assumptions = {},
              std::optional<std::uint64_t> seed = {}, std::uint64_t first = 0);
  BulkSampler(BulkSampler&&) noexcept;
  BulkSampler& operator=(BulkSampler&&) noexcept;
  ~BulkSampler();

  [[nodiscard]] std::uint64_t sets() const;
  /// These two are as in Sampler.
  [[nodiscard]] const std::vector<std::uint32_t>& variables() const;
  [[nodiscard]] std::string array_type() const;
  /// Fills `out` with all the samples, laid out as by Sampler::draw_array() or draw_packed().
  void draw_array(std::span<std::byte> out);
  void draw_packed(std::span<std::uint8_t> out);
  /// Streams all the samples under one header, as Sampler::write() does.
  void write(SampleFormat format, const Sink& sink);
  /// The samples that the latest call has given.
  [[nodiscard]] std::uint64_t position() const;
  /// It has the weakest guarantee of any set, and no counters.
  [[nodiscard]] SampleReport report() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace lovasz
