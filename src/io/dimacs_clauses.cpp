#include "io/dimacs_clauses.hpp"

#include "model/problem.hpp"

namespace lovasz::io {

void PlainClauses::parse(std::string_view text, std::uint32_t variables) {
  // A literal takes two bytes at least.
  clauses.items.resize(text.size() / 2);
  clauses.starts.resize(1);
  bytes = lines = 0;
  found = 0;
  model::Lit* const first = clauses.items.data();
  model::Lit* clause = first;
  model::Lit* next = first;
  std::uint64_t lines_seen = 0;
  std::int64_t clauses_seen = 0;
  std::size_t starts_taken = 1;
  for (const char *at = text.data(), *const end = at + text.size(); at < end; ++at) {
    const char* const word = at;
    const std::uint32_t negative = *at == '-' ? 1 : 0;
    at += negative;
    const std::uint32_t v = scan_digits(at);
    if (v - 1 < variables) {
      *next++ = {2 * (v - 1) + negative};
      if (*at == ' ') continue;
    } else if (*word == '0' && at == word + 1) {
      const auto kept = model::normalise_clause({clause, next});
      next = clause += kept.value_or(0);
      if (kept) clauses.starts.push_back(static_cast<std::uint32_t>(next - first));
      ++clauses_seen;
    } else if (at != word) {
      break;
    }
    if (*at == ' ' || *at == '\t') continue;
    if (*at != '\n') break;
    ++lines_seen;
    if (next != clause) continue;
    bytes = static_cast<std::size_t>(at + 1 - text.data());
    lines = lines_seen;
    found = clauses_seen;
    starts_taken = clauses.starts.size();
  }
  clauses.starts.resize(starts_taken);
  clauses.items.resize(clauses.starts.back());
}

}  // namespace lovasz::io
