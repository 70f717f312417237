#include "io/evidence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "io/evidence_uai.hpp"
#include "lovasz/error.hpp"

namespace lovasz::io {

EvidenceSets::EvidenceSets(std::string file, std::vector<model::Var> variables)
    : file_(std::move(file)), variables_(std::move(variables)) {}

EvidenceSets::EvidenceSets(const std::string& path, const model::Problem& problem,
                           EvidenceNames names, std::shared_ptr<const Control> control)
    : file_(display_name(path)), reading_(std::make_unique<Control>(std::move(control))) {
  auto lines = std::make_unique<Lines>(open_file(path, reading_.get()), file_, reading_.get());
  is_uai_ = is_uai_evidence(lines->head(), file_);
  if (!is_uai_) {
    table_ = std::make_unique<EvidenceTable>(std::move(lines), std::move(names));
    variables_ = table_->variables();
    return;
  }
  const std::vector<UaiEvidence> sets = read_uai_evidence(*lines, problem);
  for (const UaiEvidence& set : sets) {
    for (const model::Pin pin : set.pins) variables_.push_back(pin.var);
  }
  model::sort_unique(variables_);
  std::vector<model::Value> row;
  for (const UaiEvidence& set : sets) {
    reading_->check();
    row.assign(variables_.size(), model::kUnset);
    for (const model::Pin pin : set.pins) {
      const auto place = std::ranges::lower_bound(variables_, pin.var) - variables_.begin();
      row[static_cast<std::size_t>(place)] = pin.value;
    }
    add(row, set.line);
  }
}

void EvidenceSets::add(std::span<const model::Value> set, std::uint64_t line) {
  spool_.put(line);
  for (const model::Value value : set)
    spool_.put(static_cast<std::uint64_t>(value - model::kUnset));
  ++kept_;
}

void EvidenceSets::require_unread() const {
  if (position_ != 0 || kept_ != 0)
    throw InputError(file_ + " has been read already; open it again");
}

std::uint64_t EvidenceSets::keep(Control& control) {
  if (!table_) return kept_;
  require_unread();
  control.begin("reading the evidence");
  std::vector<model::Value> set(variables_.size());
  while (const auto line = table_->read(set)) add(set, *line);
  table_.reset();
  return kept_;
}

void EvidenceSets::rewind() {
  table_ ? require_unread() : spool_.rewind();
  position_ = 0;
}

void EvidenceSets::next(std::size_t most, EvidenceBatch& batch) {
  const std::size_t width = variables_.size();
  batch.first = position_;
  batch.lines.clear();
  batch.values.resize(most * width);
  for (; batch.size() < most && (table_ || position_ < kept_); ++position_) {
    const auto set = std::span(batch.values).subspan(batch.size() * width, width);
    const auto line = table_ ? table_->read(set) : spool_.get();
    if (!line) break;
    batch.lines.push_back(*line);
    if (table_) continue;
    for (model::Value& value : set) value = static_cast<model::Value>(spool_.get()) + model::kUnset;
  }
  batch.values.resize(batch.size() * width);
}

std::string EvidenceSets::row_name(const EvidenceBatch& batch, std::size_t set) const {
  const std::uint64_t row = batch.first + set + 1;
  if (file_.empty()) return fmt::format("row {} of the evidence, counted from 1,", row);
  return fmt::format("{}:{}: {} {}", file_, batch.lines[set], is_uai_ ? "set" : "row", row);
}

}  // namespace lovasz::io
