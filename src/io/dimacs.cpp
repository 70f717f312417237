#include "io/dimacs.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "io/dimacs_clauses.hpp"
#include "io/dimacs_metadata.hpp"
#include "io/dimacs_words.hpp"
#include "lovasz/error.hpp"
#include "model/builder.hpp"
#include "model/parallel_lists.hpp"

namespace lovasz::io {
namespace {

using model::Lit;

class DimacsReader {
 public:
  DimacsReader(Lines& lines, const ReadOptions& options, exec::Executor& executor)
      : lines_(lines), options_(options), executor_(executor), metadata_(lines, options) {}

  model::Problem read() {
    while (const auto line = lines_.next()) {
      if (!read_line(*line)) break;
      // The pieces keep no record of the variables of the tautologies that they drop.
      if (header_line_ != 0 && !options_.ignore_unused && !read_pieces()) break;
    }
    if (header_line_ == 0) lines_.fail("the file has no `p cnf` header");
    if (may_be_maxsat()) throw InputError(lines_.at(header_line_, kMaxSat));
    const bool closed = !unfinished();
    if (!closed) finish_constraint();
    lines_.drain();
    if (found_ != declared_clauses_) {
      // The published networks in Cachet's dialect declare more clauses than they have.
      report_count_mismatch(lines_, header_line_, {"clauses", declared_clauses_, found_},
                            closed && metadata_.weights().in_cachet_dialect(), options_);
    }
    extend_variables_to(metadata_.highest().first, metadata_.highest().second);
    metadata_.apply(problem_);
    compare_projection_size();
    if (options_.ignore_unused) problem_.show_only(used_);
    return std::move(problem_);
  }

 private:
  static constexpr const char* kMaxSat =
      "this reads as MaxSAT, which is not supported; for counting, `p wcnf` needs `w` lines and no "
      "top weight";

  /// A piece and its clauses fit a core's own cache.
  static constexpr std::size_t kPieceBytes = std::size_t{1} << 18;
  static constexpr std::size_t kPiecesPerThread = 8;

  struct Piece {
    std::string_view text;
    PlainClauses plain;
    /// Where its clauses and their literals go in the problem.
    std::size_t first_clause = 0;
    std::size_t first_literal = 0;
  };

  /// Reads on for a few pieces. Their plain clauses are parsed in parallel, and from its first
  /// other line on, a piece is read line by line. Returns false at the line that ends the formula.
  bool read_pieces() {
    cut_pieces();
    executor_.for_each(pieces_.size(), [&](std::uint64_t i) {
      pieces_[i].plain.parse(pieces_[i].text, problem_.variables);
    });
    bool more = true;
    std::vector<const Piece*> taken;
    for (Piece& piece : pieces_) {
      if (more && !unfinished()) {
        make_room(piece);
        taken.push_back(&piece);
      }
      while (more && lines_.position() != piece.text.data() + piece.text.size())
        more = read_line(lines_.next().value());
    }
    executor_.for_each(taken.size(), [&](std::uint64_t i) { copy_clauses(*taken[i]); });
    return more;
  }

  /// Each round takes twice as many pieces, so that a small file starts no thread.
  void cut_pieces() {
    const std::size_t most = executor_.threads() == 1 ? 1 : kPiecesPerThread * executor_.threads();
    const std::size_t wanted = std::clamp<std::size_t>(2 * pieces_.size(), 1, most);
    std::string_view text = lines_.peek(wanted * kPieceBytes, executor_);
    std::size_t count = 0;
    for (; !text.empty(); ++count) {
      if (count == pieces_.size()) pieces_.emplace_back();
      pieces_[count].text =
          text.substr(0, text.find('\n', std::min(kPieceBytes, text.size()) - 1) + 1);
      text.remove_prefix(pieces_[count].text.size());
    }
    pieces_.resize(count);
  }

  void make_room(Piece& piece) {
    model::Lists<Lit>& all = problem_.clauses;
    const model::Lists<Lit>& more = piece.plain.clauses;
    lines_.skip(piece.plain.bytes, piece.plain.lines);
    found_ += piece.plain.found;
    if (more.size() == 0) return;
    problem_.require_room(more.size(), more.items.size());
    piece.first_clause = all.size();
    piece.first_literal = all.items.size();
    const double growth =
        std::min(1.02 * static_cast<double>(declared_clauses_) / static_cast<double>(found_), 1e9);
    const auto grow = [&](auto& array, std::size_t size) {
      model::grow(array, size, static_cast<std::size_t>(growth * static_cast<double>(size)),
                  executor_);
    };
    grow(all.starts, all.starts.size() + more.size());
    grow(all.items, all.items.size() + more.items.size());
  }

  void copy_clauses(const Piece& piece) {
    const model::Lists<Lit>& more = piece.plain.clauses;
    std::ranges::copy(more.items, problem_.clauses.items.data() + piece.first_literal);
    for (std::size_t c = 1; c <= more.size(); ++c)
      problem_.clauses.starts[piece.first_clause + c] =
          static_cast<std::uint32_t>(piece.first_literal + more.starts[c]);
  }

  /// MaxSAT and the counting competition of 2020 both use `p wcnf`.
  [[nodiscard]] bool may_be_maxsat() { return wcnf_ && !metadata_.weights().present(); }

  void compare_projection_size() const {
    if (!declared_shown_ || options_.ignore_projection) return;
    const auto shown = problem_.shown_variables() - std::ssize(problem_.weight_only);
    if (*declared_shown_ == shown) return;
    const std::string text =
        fmt::format("the header declares a projection of {} variables, but the file has {}",
                    *declared_shown_, problem_.projection ? std::to_string(shown) : "none");
    // The projection often stands last, where a cut-off download loses it.
    problem_.projection ? warn(lines_, header_line_, text, options_)
                        : report_mismatch(header_line_, text);
  }

  /// Returns false at the line that ends the formula.
  bool read_line(std::string_view line) {
    while (!line.empty() && is_blank(line.front())) line.remove_prefix(1);
    if (line.empty()) return true;
    const char first = line.front();
    if (first == '%' || first == '\x1a') return false;
    if (first == 'c' || first == 'C') {
      comment(line);
    } else if (first > '9') {
      keyword_line(line);
    } else {
      literals(line);
    }
    return true;
  }

  void comment(std::string_view line) {
    std::string_view rest = line;
    take_word(rest).size() == 1 ? metadata_.comment(rest)
                                : metadata_.warn_if_multiplier(line.substr(1));
  }

  void keyword_line(std::string_view line) {
    std::string_view rest = line;
    const std::string_view word = take_word(rest);
    if (is_keyword(word, "p")) return header(rest);
    if (is_keyword(word, "w")) return metadata_.weights().w_line(rest);
    if (is_keyword(word, "vp")) return metadata_.projection(rest);
    // MaxSAT files since 2022 have no header, and start each hard clause with `h`.
    if (is_keyword(word, "h")) lines_.fail(kMaxSat);
    const bool parity = is_keyword(word.substr(0, 1), "x") && header_line_ != 0;
    const bool cardinality = is_keyword(word, "k") && knf_;
    if ((parity || cardinality) && unfinished())
      lines_.fail("the clause before this line has no closing 0");
    if (parity) {
      in_xor_ = true;
      line.remove_prefix(1);
    } else if (cardinality) {
      const std::string_view bound = take_word(rest);
      at_least_ = to_integer(bound);
      if (!at_least_) lines_.fail("expected how many literals must be true, found " + quote(bound));
      line = rest;
    }
    literals(line);
  }

  void header(std::string_view rest) {
    const std::string kind = lowered(take_word(rest));
    knf_ = kind == "knf";
    wcnf_ = kind == "wcnf";
    const bool weighted = wcnf_ || kind == "wpcnf" || kind == "pwcnf";
    if (kind != "cnf" && kind != "pcnf" && !knf_ && !weighted) {
      lines_.fail("expected `p cnf`, found the unsupported kind " + quote(kind));
    }
    if (weighted) metadata_.weights().declare_weighted();
    const std::int64_t variables = to_integer(take_word(rest)).value_or(-1);
    const std::int64_t clauses = to_integer(take_word(rest)).value_or(-1);
    std::string_view extra = take_word(rest);
    if (const auto third = to_integer(extra); third && *third >= 0 && !knf_) {
      if (wcnf_) lines_.fail(kMaxSat);
      declared_shown_ = third;
      extra = take_word(rest);
    }
    if (variables < 0 || clauses < 0 || !(extra.empty() || is_keyword(extra, "c"))) {
      lines_.fail("expected `p cnf VARIABLES CLAUSES`");
    }
    if (variables > model::kMaxVariables) {
      lines_.fail(fmt::format("the header passes the limit of {} variables", model::kMaxVariables));
    }
    if (header_line_ != 0) {
      if (variables == declared_variables_ && clauses == declared_clauses_) return;
      lines_.fail(fmt::format("this header differs from the one on line {}", header_line_));
    }
    header_line_ = lines_.number();
    declared_variables_ = variables;
    declared_clauses_ = clauses;
    problem_.variables = static_cast<std::uint32_t>(variables);
  }

  void literals(std::string_view line) {
    if (header_line_ == 0) {
      lines_.fail("expected a `p cnf` header or a comment, found " + quote(take_word(line)));
    }
    const char* const end = line.data() + line.size();
    for (const char* at = line.data(); at < end;) {
      const char* const start = at;
      const std::uint32_t negative = *at == '-' ? 1 : 0;
      at += negative;
      const std::uint32_t v = scan_digits(at);
      if (v - 1 < problem_.variables && (*at == ' ' || *at == '\n')) {
        pending_literals_.push_back({2 * (v - 1) + negative});
        ++at;
        continue;
      }
      std::string_view rest(start, end);
      if (!read_word_slowly(rest)) return;
      at = rest.data();
    }
  }

  /// Reads one word that the fast loop in literals() cannot. Returns false if the line is done.
  bool read_word_slowly(std::string_view& rest) {
    const std::string_view word = take_word(rest);
    if (word.empty()) return false;
    if (is_keyword(word, "c")) {
      metadata_.comment(rest);
      return false;
    }
    // A number above the declared variables in such a file is taken for a MaxSAT clause weight.
    if (may_be_maxsat() && std::abs(to_integer(word).value_or(INT64_MAX)) > declared_variables_) {
      lines_.fail(kMaxSat);
    }
    const std::int64_t literal = word == "0" ? 0 : read_literal(lines_, word);
    if (literal == 0) {
      finish_constraint();
    } else {
      extend_variables_to(static_cast<std::uint32_t>(std::abs(literal)), lines_.number());
      pending_literals_.push_back(Lit::from_dimacs(literal));
    }
    return true;
  }

  [[nodiscard]] bool unfinished() const {
    return !pending_literals_.empty() || in_xor_ || at_least_;
  }

  void finish_constraint() {
    if (options_.ignore_unused) {
      used_.resize(problem_.variables);
      for (const Lit lit : pending_literals_) used_[lit.var()] = true;
    }
    if (in_xor_) {
      problem_.add_xor(pending_literals_);
    } else if (at_least_) {
      model::add_at_least(problem_, *at_least_, pending_literals_);
    } else {
      problem_.add_clause(pending_literals_);
    }
    ++found_;
    pending_literals_.clear();
    in_xor_ = false;
    at_least_.reset();
  }

  void extend_variables_to(std::uint32_t variable, std::uint64_t line) {
    if (variable <= problem_.variables) return;
    if (problem_.variables == declared_variables_) {
      report_mismatch(line, fmt::format("variable {} is above the {} that the header declares",
                                        variable, declared_variables_));
    }
    problem_.variables = variable;
  }

  void report_mismatch(std::uint64_t line, const std::string& text) const {
    report_header_mismatch(lines_, line, text, options_);
  }

  Lines& lines_;
  const ReadOptions& options_;
  exec::Executor& executor_;
  std::vector<Piece> pieces_;
  DimacsMetadata metadata_;
  model::Problem problem_;
  std::vector<Lit> pending_literals_;
  /// The variables that a constraint has, if the options ask.
  std::vector<bool> used_;
  bool in_xor_ = false;
  std::optional<std::int64_t> at_least_;
  bool knf_ = false;
  bool wcnf_ = false;
  std::uint64_t header_line_ = 0;
  std::int64_t declared_variables_ = 0;
  std::int64_t declared_clauses_ = 0;
  /// The third number of a header is the size of the projection.
  std::optional<std::int64_t> declared_shown_;
  std::int64_t found_ = 0;
};

}  // namespace

model::Problem read_dimacs(Lines& lines, const ReadOptions& options, exec::Executor& executor) {
  return DimacsReader(lines, options, executor).read();
}

}  // namespace lovasz::io
