// The lines of d4's format. `o 1 0` declares a node, and `1 2 -3 0` an edge with a literal.

#include <fmt/format.h>

#include <unordered_map>

#include "io/dimacs_words.hpp"
#include "io/nnf.hpp"
#include "io/nnf_header.hpp"
#include "lovasz/error.hpp"

namespace lovasz::io {
namespace {

class NnfReader {
 public:
  NnfReader(Lines& lines, const ReadOptions& options) : lines_(lines), header_(lines, options) {}

  model::NnfFile read(model::Problem& problem) {
    file_.name = lines_.name();
    while (auto line = lines_.next()) {
      const std::string_view word = take_word(*line);
      if (word.empty()) continue;
      if (is_keyword(word, "c")) {
        header_.comment(*line);
      } else if (is_keyword(word, "nnf")) {
        if (!file_.circuit.nodes.empty()) lines_.fail("a second circuit starts here");
        read_c2d(lines_, *line, header_, file_);
      } else if (word.size() == 1 && std::string_view("oatf").find(lowered(word)) <= 3) {
        declare(static_cast<model::Nnf::Kind>(lowered(word).front()), *line);
      } else {
        edge(word, *line);
      }
    }
    header_.compare_size(file_.circuit);
    if (file_.circuit.nodes.empty()) lines_.fail("the file has no node; it may be cut off");
    for (std::uint32_t node = 0; node < file_.circuit.nodes.size(); ++node) {
      if (file_.circuit.nodes[node] != kUndeclared) continue;
      file_.fail(node, fmt::format("node {} is never declared; the file may be cut off",
                                   file_.declarations[node].number));
    }
    header_.apply(highest_, file_, problem);
    return std::move(file_);
  }

 private:
  static constexpr auto kUndeclared = model::Nnf::Kind{};

  [[noreturn]] void fail_unfinished() const {
    lines_.fail("the line does not end in 0; the file may be cut off");
  }

  std::uint32_t node_named(std::string_view word) {
    if (word.empty()) fail_unfinished();
    const std::int64_t number = to_integer(word).value_or(0);
    if (number <= 0) lines_.fail("expected the number of a node, found " + quote(word));
    // The usual numbers count from 1, and need no table.
    const auto known = std::ssize(file_.declarations);
    if (number <= known && file_.declarations[number - 1].number == number)
      return static_cast<std::uint32_t>(number - 1);
    if (const auto found = unusual_.find(number); found != unusual_.end()) return found->second;
    const auto node = static_cast<std::uint32_t>(known);
    if (number != known + 1) unusual_.emplace(number, node);
    file_.declarations.push_back({number, lines_.number()});
    file_.circuit.nodes.push_back(kUndeclared);
    return node;
  }

  void declare(model::Nnf::Kind kind, std::string_view rest) {
    const std::uint32_t node = node_named(take_word(rest));
    if (trimmed(rest).empty()) fail_unfinished();
    expect_end(lines_, rest);
    if (file_.circuit.nodes[node] != kUndeclared)
      lines_.fail(fmt::format("node {} is declared twice", file_.declarations[node].number));
    file_.circuit.nodes[node] = kind;
    file_.declarations[node].line = lines_.number();
  }

  void edge(std::string_view from, std::string_view rest) {
    model::Nnf& circuit = file_.circuit;
    circuit.edges.push_back({node_named(from), node_named(take_word(rest))});
    for (;;) {
      const std::string_view word = take_word(rest);
      if (word.empty() || word == "-") fail_unfinished();
      const std::int64_t literal = read_literal(lines_, word);
      if (literal == 0) break;
      const model::Lit lit = circuit.literals.items.emplace_back(model::Lit::from_dimacs(literal));
      if (lit.var() >= highest_.first) highest_ = {lit.var() + 1, lines_.number()};
    }
    if (!trimmed(rest).empty()) lines_.fail("expected the end of the line after its 0");
    if (circuit.literals.items.size() + circuit.edges.size() > model::kMaxLiterals)
      throw OutOfReach(fmt::format("a circuit has at most {} literals", model::kMaxLiterals));
    circuit.literals.close();
  }

  Lines& lines_;
  NnfHeader header_;
  model::NnfFile file_;
  std::unordered_map<std::int64_t, std::uint32_t> unusual_;
  std::pair<std::uint32_t, std::uint64_t> highest_;
};

}  // namespace

model::NnfFile read_nnf(Lines& lines, const ReadOptions& options, model::Problem& problem) {
  return NnfReader(lines, options).read(problem);
}

}  // namespace lovasz::io
