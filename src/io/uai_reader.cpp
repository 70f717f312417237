// A UAI file is a list of words: its kind, the sizes of the domains, the scopes, and the tables.
// Each list starts with its length, and line breaks mean nothing.

#include <fmt/format.h>

#include <cmath>
#include <limits>
#include <numeric>

#include "io/network_builder.hpp"
#include "io/uai.hpp"

namespace lovasz::io {
namespace {

class UaiReader {
 public:
  UaiReader(Lines& lines, const ReadOptions& options)
      : lines_(lines), options_(options), network_(lines, options) {}

  model::Problem read() {
    const std::string_view kind = word("MARKOV or BAYES");
    bayesian_ = is_keyword(kind, "bayes");
    if (!bayesian_ && !is_keyword(kind, "markov"))
      lines_.fail("expected MARKOV or BAYES, found " + quote(kind));
    const std::int64_t variables = number("the number of variables", model::kMaxVariables);
    for (std::int64_t v = 0; v < variables; ++v)
      network_.add_variable(fmt::format("x{}", v), number("the size of a domain"));
    const std::int64_t factors = number("the number of factors", model::kMaxVariables);
    for (std::int64_t f = 0; f < factors; ++f) read_scope(variables);
    for (std::uint32_t f = 0; f < scopes_.size(); ++f) read_table(f);
    if (const std::string_view more = next(); !more.empty()) {
      report_header_mismatch(lines_, lines_.number(),
                             fmt::format("{} follows the last of the {} tables that the header "
                                         "declares",
                                         quote(more), factors),
                             options_);
      lines_.drain();
    }
    return network_.finish();
  }

 private:
  /// Empty at the end of the file.
  std::string_view next() {
    for (;;) {
      if (const std::string_view found = take_word(rest_); !found.empty()) return found;
      const auto line = lines_.next();
      if (!line) return {};
      rest_ = line->substr(0, line->find('#'));
      commented_ = rest_.size() != line->size();
    }
  }

  std::string_view word(const char* what) {
    const std::string_view found = next();
    if (found.empty()) lines_.fail(fmt::format("the file is cut off: expected {}", what));
    return found;
  }

  std::int64_t number(const char* what,
                      std::int64_t most = std::numeric_limits<std::int32_t>::max()) {
    const std::string_view text = word(what);
    const std::int64_t value = to_integer(text).value_or(-1);
    if (value < 0) lines_.fail(fmt::format("expected {}, found {}", what, quote(text)));
    if (value > most)
      lines_.fail(fmt::format("{} is {}, and may be at most {}", what, quote(text), most));
    return value;
  }

  void read_scope(std::int64_t variables) {
    for (std::int64_t left = number("the size of a scope", variables); left > 0; --left) {
      const std::int64_t v = number("a variable of a scope");
      if (v >= variables) {
        lines_.fail(
            fmt::format("there is no variable {}: the file has {}, counted from 0", v, variables));
      }
      if (scopes_.items.size() == model::kMaxLiterals)
        lines_.fail(fmt::format("the scopes pass the limit of {} variables", model::kMaxLiterals));
      scopes_.items.push_back(static_cast<model::Var>(v));
    }
    scopes_.close();
    const std::span<const model::Var> scope = scopes_[scopes_.size() - 1];
    sorted_.assign(scope.begin(), scope.end());
    std::ranges::sort(sorted_);
    if (const auto twice = std::ranges::adjacent_find(sorted_); twice != sorted_.end())
      lines_.fail(fmt::format("the scope has variable {} twice", *twice));
    std::ignore = network_.table_size(scope);
    if (!bayesian_) return;
    network_.add_parents(scope, lines_.number());
    if (scope.size() > 2 && commented_ && !std::exchange(warned_of_order_, true)) {
      warn(lines_, lines_.number(),
           "pyAgrum writes comments like this one, and tables with the parents in reverse order; "
           "if it wrote this file, the answers are wrong, so save the network as BIF",
           options_);
    }
  }

  void read_table(std::uint32_t factor) {
    const std::span<const model::Var> scope = scopes_[factor];
    const std::int64_t declared = number("the number of entries of a table");
    const std::uint64_t line = lines_.number();
    const std::size_t size = network_.table_size(scope);
    if (std::cmp_not_equal(declared, size)) {
      lines_.fail(fmt::format(
          "the table of factor {}, from 0, declares {} entries, but its scope has {} combinations",
          factor, declared, size));
    }
    // Past this size, memory is taken only as the entries arrive.
    constexpr std::size_t kMostReserved = 1 << 16;
    std::vector<double> entries;
    entries.reserve(std::min(size, kMostReserved));
    while (entries.size() < size) entries.push_back(network_.entry(word("an entry of a table")));
    if (bayesian_ && !scope.empty()) warn_unless_normalised(scope.back(), entries, line);
    network_.add_factor(scope, std::move(entries), 1, line);
  }

  void warn_unless_normalised(model::Var child, std::span<const double> entries,
                              std::uint64_t line) {
    const auto values = static_cast<std::size_t>(network_.problem().measure.domain(child));
    for (; !entries.empty() && !warned_of_sum_; entries = entries.subspan(values)) {
      const std::span row = entries.first(values);
      const double sum = std::accumulate(row.begin(), row.end(), 0.0);
      if (std::abs(sum - 1) <= kRowTolerance) continue;
      warned_of_sum_ = true;
      warn(lines_, line,
           fmt::format("a row of the table of x{} sums to {:.6g}, not 1; tables are taken as they "
                       "are, with the scope's last variable changing fastest",
                       child, sum),
           options_);
    }
  }

  Lines& lines_;
  const ReadOptions& options_;
  NetworkBuilder network_;
  /// What is unread of the current line.
  std::string_view rest_;
  /// Whether that line has a comment.
  bool commented_ = false;
  model::Lists<model::Var> scopes_;
  std::vector<model::Var> sorted_;
  bool bayesian_ = false;
  bool warned_of_sum_ = false;
  bool warned_of_order_ = false;
};

}  // namespace

model::Problem read_uai(Lines& lines, const ReadOptions& options) {
  return UaiReader(lines, options).read();
}

}  // namespace lovasz::io
