// The format of the compilers c2d and Dsharp. After `nnf NODES EDGES VARIABLES`, each line is a
// node, numbered from 0: `L literal`, `A count children` or `O variable count children`. Children
// come before their parents, and the last node is the root.

#include <fmt/format.h>

#include "io/dimacs_words.hpp"
#include "io/nnf.hpp"
#include "lovasz/error.hpp"

namespace lovasz::io {
namespace {

class C2dReader {
 public:
  C2dReader(Lines& lines, NnfHeader& header) : lines_(lines), header_(header) {}

  void read(std::string_view sizes) {
    const std::int64_t declared = header_.number(take_word(sizes), 1, model::kMaxLiterals);
    // Dsharp's count of the edges is often wrong, and that of the nodes shows a cut-off file.
    std::ignore = header_.number(take_word(sizes), 0, std::numeric_limits<std::int64_t>::max());
    variables_ = header_.number(trimmed(sizes), 0, model::kMaxVariables);
    header_.declare_variables(static_cast<std::uint32_t>(variables_));
    while (auto line = lines_.next()) {
      const std::string word = lowered(take_word(*line));
      if (word == "c") header_.comment(*line);
      if (!word.empty() && word != "c") read_node(word, *line);
    }
    if (declared != std::ssize(nodes_)) {
      lines_.fail(fmt::format("the header declares {} nodes, but the file has {}{}", declared,
                              nodes_.size(),
                              declared > std::ssize(nodes_) ? "; it may be cut off" : ""));
    }
  }

  /// Keeps the nodes below the root, which comes first. A literal moves to the edges that lead to
  /// it, and its node becomes the constant true.
  void convert(model::NnfFile& file) const {
    constexpr std::uint32_t kUnreached = ~std::uint32_t{0};
    model::Nnf& circuit = file.circuit;
    std::vector<std::uint32_t> numbers(nodes_.size(), kUnreached);
    const auto add_node = [&](Kind kind, std::size_t source) {
      circuit.nodes.push_back(kind);
      file.declarations.push_back({static_cast<std::int64_t>(source), nodes_[source].line});
      return static_cast<std::uint32_t>(circuit.nodes.size() - 1);
    };
    const auto add_edge = [&](std::uint32_t from, std::size_t to) {
      if (numbers[to] == kUnreached) numbers[to] = add_node(nodes_[to].kind, to);
      circuit.edges.push_back({from, numbers[to]});
      if (nodes_[to].literal) circuit.literals.items.push_back(*nodes_[to].literal);
      circuit.literals.close();
    };
    add_edge(add_node(Kind::kAnd, nodes_.size() - 1), nodes_.size() - 1);
    for (std::size_t node = nodes_.size(); node-- > 0;) {
      if (numbers[node] == kUnreached) continue;
      for (const std::uint32_t child : children_[node]) add_edge(numbers[node], child);
    }
  }

 private:
  using Kind = model::Nnf::Kind;
  struct Node {
    Kind kind = Kind::kTrue;
    std::optional<model::Lit> literal;
    std::uint64_t line = 0;
  };

  void read_node(std::string_view letter, std::string_view rest) {
    Node node{.line = lines_.number()};
    if (letter == "l") {
      node.literal = read_nonzero_literal(lines_, take_word(rest));
      if (node.literal->var() >= variables_) {
        lines_.fail(fmt::format("variable {} is above the declared {}", node.literal->var() + 1,
                                variables_));
      }
    } else if (letter == "a") {
      node.kind = read_children(rest) ? Kind::kAnd : Kind::kTrue;
    } else if (letter == "o") {
      // The variable on which the children differ is a hint, and is not trusted.
      read_literal(lines_, take_word(rest));
      node.kind = read_children(rest) ? Kind::kOr : Kind::kFalse;
    } else {
      lines_.fail("expected a node, L, A or O, found " + quote(letter));
    }
    if (!trimmed(rest).empty())
      lines_.fail("expected the end of the line, found " + quote(trimmed(rest)));
    if (children_.items.size() + nodes_.size() > model::kMaxLiterals)
      throw OutOfReach(fmt::format("a circuit has at most {} edges", model::kMaxLiterals));
    children_.close();
    nodes_.push_back(node);
  }

  /// Returns whether there are any.
  bool read_children(std::string_view& rest) {
    const std::int64_t count = header_.number(take_word(rest), 0, model::kMaxLiterals);
    for (std::int64_t i = 0; i < count; ++i) {
      const std::int64_t child = header_.number(take_word(rest), 0, model::kMaxLiterals);
      if (child >= std::ssize(nodes_))
        lines_.fail(fmt::format("node {} must come before its parent {}", child, nodes_.size()));
      children_.items.push_back(static_cast<std::uint32_t>(child));
    }
    return count != 0;
  }

  Lines& lines_;
  NnfHeader& header_;
  std::int64_t variables_ = 0;
  std::vector<Node> nodes_;
  model::Lists<std::uint32_t> children_;
};

}  // namespace

void read_c2d(Lines& lines, std::string_view sizes, NnfHeader& header, model::NnfFile& file) {
  C2dReader reader(lines, header);
  reader.read(sizes);
  reader.convert(file);
}

}  // namespace lovasz::io
