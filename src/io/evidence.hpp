#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/evidence_spool.hpp"
#include "io/evidence_table.hpp"
#include "model/problem.hpp"

namespace lovasz::io {

/// Consecutive sets of evidence.
struct EvidenceBatch {
  /// The index of its first set among all.
  std::uint64_t first = 0;
  /// A row for each set, with a value or kUnset for each observed variable.
  std::vector<model::Value> values;
  /// The line of each set in its file.
  std::vector<std::uint64_t> lines;

  [[nodiscard]] std::size_t size() const { return lines.size(); }
  [[nodiscard]] std::span<const model::Value> operator[](std::size_t set) const {
    const std::size_t width = values.size() / size();
    return std::span(values).subspan(set * width, width);
  }
};

/// The sets of a job, in order. A table is read as its sets are needed, unless they are kept.
class EvidenceSets {
 public:
  /// Takes its sets from add(). `file` is empty if they come from none.
  EvidenceSets(std::string file, std::vector<model::Var> variables);
  /// Recognises a table or a .evid file. `control` may be null.
  EvidenceSets(const std::string& path, const model::Problem& problem, EvidenceNames names,
               std::shared_ptr<const Control> control);

  void add(std::span<const model::Value> set, std::uint64_t line);

  [[nodiscard]] const std::vector<model::Var>& variables() const { return variables_; }
  [[nodiscard]] bool is_uai() const { return is_uai_; }
  /// The number of sets, if they are kept.
  [[nodiscard]] std::optional<std::uint64_t> size() const {
    return table_ ? std::nullopt : std::optional(kept_);
  }
  /// Reads and keeps all the sets, and returns their number.
  std::uint64_t keep(Control& control);
  /// Starts a pass. Throws InputError if sets were read and not kept.
  void rewind();
  /// Fills `batch` with up to `most` sets. It is empty at the end.
  void next(std::size_t most, EvidenceBatch& batch);
  /// How a message names a set: "cases.csv:4: row 3".
  [[nodiscard]] std::string row_name(const EvidenceBatch& batch, std::size_t set) const;

 private:
  void require_unread() const;

  std::string file_;
  std::vector<model::Var> variables_;
  bool is_uai_ = false;
  /// The reader reports its bytes here, which would disturb the progress of the job.
  std::unique_ptr<Control> reading_;
  /// Null once the sets are kept.
  std::unique_ptr<EvidenceTable> table_;
  Spool spool_;
  std::uint64_t kept_ = 0;
  std::uint64_t position_ = 0;
};

}  // namespace lovasz::io
