// BIF has a block for each variable, with its states, and one for its table. A table becomes a
// factor on the parents and then the child, so that each row of probabilities is contiguous.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "io/bif.hpp"
#include "io/bif_words.hpp"
#include "io/network_builder.hpp"
#include "io/states.hpp"
#include "lovasz/error.hpp"

namespace lovasz::io {
namespace {

class BifReader {
 public:
  BifReader(Lines& lines, const ReadOptions& options)
      : lines_(lines), options_(options), words_(lines), network_(lines, options) {}

  model::Problem read() {
    for (bool first = true; words_.more(); first = false) {
      if (words_.take("variable")) {
        read_variable();
      } else if (words_.take("probability")) {
        read_probability();
      } else if (words_.take("network")) {
        if (!first) lines_.fail("a second network starts here");
        while (!words_.take('{')) words_.word("the network's name or '{'");
        while (!words_.take('}')) skip_property_or_fail("'property' or '}'");
      } else if (!words_.take(';')) {
        words_.fail_expecting("'network', 'variable' or 'probability'");
      }
    }
    if (nodes_.empty()) lines_.fail("the file has no variable; it may be cut off");
    for (const Node& node : nodes_) {
      if (node.table_line != 0) continue;
      fail(node.line, fmt::format("variable {} has no table; the file may be cut off", node.name));
    }
    return network_.finish();
  }

 private:
  /// A variable. The views lead into the problem.
  struct Node {
    std::string_view name;
    std::span<const std::string> states;
    /// The values in the order of their names.
    std::vector<model::Value> sorted;
    std::uint64_t line = 0;
    std::uint64_t table_line = 0;
  };
  /// The probabilities of the child for one combination of the parents.
  struct Row {
    /// The combination's place in the table, or kDefault.
    std::size_t number;
    /// Where it starts in `given_`.
    std::size_t start;
    std::uint64_t line;
  };
  static constexpr std::size_t kDefault = ~std::size_t{0};

  [[noreturn]] void fail(std::uint64_t line, const std::string& cause) const {
    throw InputError(lines_.at(line, cause));
  }

  void skip_property_or_fail(std::string_view expected) {
    if (!words_.skip_property()) words_.fail_expecting(expected);
  }

  void read_variable() {
    const std::string name = to_utf8(words_.word("a variable's name"));
    const std::uint64_t line = lines_.number();
    if (trimmed(name).empty()) lines_.fail("a variable's name is empty");
    if (const auto known = by_name_.find(name); known != by_name_.end()) {
      lines_.fail(fmt::format("variable {} is already declared, in line {}", name,
                              nodes_[known->second].line));
    }
    warn_if_numbered(name);
    words_.expect('{');
    bool typed = false;
    while (!words_.take('}')) {
      if (!words_.take("type")) {
        skip_property_or_fail("'type', 'property' or '}'");
        continue;
      }
      if (std::exchange(typed, true)) lines_.fail(fmt::format("variable {} has two types", name));
      add_node(name, read_type(name), line);
    }
    if (!typed) fail(line, fmt::format("variable {} has no type, and so no states", name));
  }

  void warn_if_numbered(const std::string& name) {
    const auto number = to_integer(name);
    if (!number || *number == std::ssize(nodes_) + 1 || std::exchange(warned_of_number_, true))
      return;
    warn(lines_, lines_.number(),
         fmt::format("variable number {} is named {}; in options, a number means a variable's "
                     "place in the file, counted from 1, and never its name",
                     nodes_.size() + 1, name),
         options_);
  }

  std::vector<std::string> read_type(const std::string& name) {
    if (!words_.take("discrete")) words_.fail_expecting("'discrete', the only type that is read");
    words_.expect('[');
    const auto declared = static_cast<std::size_t>(words_.whole_number("the number of states"));
    words_.expect(']');
    words_.expect('{');
    std::vector<std::string> states;
    for (const std::string& state : words_.states('}', declared)) states.push_back(to_utf8(state));
    if (states.size() != declared) {
      lines_.fail(fmt::format("variable {} declares {} states, but lists {}", name, declared,
                              states.size()));
    }
    try {
      check_states(states);
    } catch (const InputError& error) {
      lines_.fail(error.what());
    }
    words_.take(';');
    return states;
  }

  void add_node(const std::string& name, std::vector<std::string> states, std::uint64_t line) {
    const model::Var v = network_.add_variable(name, std::ssize(states));
    model::Problem& problem = network_.problem();
    const auto kept = problem.states.emplace_hint(problem.states.end(), v, std::move(states));
    Node& node = nodes_.emplace_back(Node{problem.names.rbegin()->second, kept->second,
                                          model::indices<model::Value>(kept->second.size()), line});
    std::ranges::sort(node.sorted, {}, [&](model::Value a) { return state_of(node, a); });
    by_name_.emplace(node.name, v);
  }

  static std::string_view state_of(const Node& node, model::Value value) {
    return node.states[static_cast<std::size_t>(value)];
  }

  [[nodiscard]] std::size_t value_of(const Node& node, std::string_view state) const {
    const auto name = [&](model::Value a) { return state_of(node, a); };
    const auto found = std::ranges::lower_bound(node.sorted, state, {}, name);
    if (found != node.sorted.end() && name(*found) == state)
      return static_cast<std::size_t>(*found);
    if (const std::string converted = to_utf8(state); converted != state)
      return value_of(node, converted);
    lines_.fail(unknown_state(node.name, node.states, state));
  }

  model::Var read_declared_variable() {
    const std::string name = to_utf8(words_.word("a variable's name"));
    const auto found = by_name_.find(name);
    if (found == by_name_.end())
      lines_.fail(fmt::format("no variable named {} is declared before this table", quote(name)));
    return found->second;
  }

  /// Reads `( child | parent, parent )`, where the bar and the commas are optional.
  void read_scope() {
    words_.expect('(');
    const model::Var head = read_declared_variable();
    scope_.clear();
    if (!words_.take('|')) words_.take(',');
    for (; !words_.take(')'); words_.take(',')) {
      scope_.push_back(read_declared_variable());
      if (scope_.back() == head)
        lines_.fail(fmt::format("the network has a cycle: {0} -> {0}", nodes_[head].name));
    }
    scope_.push_back(head);
  }

  [[nodiscard]] const Node& child() const { return nodes_[scope_.back()]; }

  void read_probability() {
    const std::uint64_t line = lines_.number();
    read_scope();
    if (const std::uint64_t earlier = std::exchange(nodes_[scope_.back()].table_line, line))
      fail(line, fmt::format("variable {} already has a table, in line {}", child().name, earlier));
    const std::size_t values = child().states.size();
    const std::size_t rows = network_.table_size(scope_) / values;
    given_.clear();
    rows_.clear();
    words_.expect('{');
    while (!words_.take('}')) {
      if (words_.take('(')) {
        read_row(read_combination());
      } else if (words_.take("default")) {
        read_row(kDefault);
      } else if (words_.take("table")) {
        read_all_rows(rows);
      } else {
        skip_property_or_fail("a row, 'table', 'default', 'property' or '}'");
      }
    }
    // An entry is rounded when read and when divided. The sum has the error of one entry and of its
    // additions, and one more rounding covers the products of these errors.
    network_.add_factor(scope_, assemble(rows, line), static_cast<unsigned>(values + 3), line);
    network_.add_parents(scope_, line);
  }

  std::size_t read_combination() {
    const std::size_t parents = scope_.size() - 1;
    const std::span<const std::string> states = words_.states(')', parents);
    if (states.size() != parents) {
      lines_.fail(fmt::format("the row names {} states, but variable {} has {} parents",
                              states.size(), child().name, parents));
    }
    std::size_t number = 0;
    for (std::size_t i = 0; i < parents; ++i) {
      const Node& parent = nodes_[scope_[i]];
      number = number * parent.states.size() + value_of(parent, states[i]);
    }
    return number;
  }

  /// Appends the numbers up to the next semicolon to `given_`.
  std::span<double> read_entries(const char* what, std::size_t expected) {
    const std::size_t start = given_.size();
    const std::uint64_t line = lines_.number();
    for (; !words_.take(';'); words_.take(','))
      given_.push_back(network_.entry(words_.word("a probability or ';'")));
    if (given_.size() - start != expected) {
      fail(line, fmt::format("the {} of variable {} has {} entries, but needs {}", what,
                             child().name, given_.size() - start, expected));
    }
    return std::span(given_).subspan(start);
  }

  void read_row(std::size_t number) {
    rows_.push_back({number, given_.size(), lines_.number()});
    read_entries("row", child().states.size());
  }

  /// In a `table` the child changes slowest, and the last parent fastest.
  void read_all_rows(std::size_t rows) {
    const std::size_t values = child().states.size();
    const std::size_t start = given_.size();
    const std::uint64_t line = lines_.number();
    const std::span<double> entries = read_entries("table", rows * values);
    const std::vector<double> by_value(entries.begin(), entries.end());
    for (std::size_t row = 0; row < rows; ++row) {
      rows_.push_back({row, start + row * values, line});
      for (std::size_t a = 0; a < values; ++a) entries[row * values + a] = by_value[a * rows + row];
    }
  }

  [[nodiscard]] std::string describe_row(std::size_t number) const {
    if (number == kDefault) return fmt::format("the default row of variable {}", child().name);
    if (scope_.size() == 1) return fmt::format("the table of variable {}", child().name);
    std::string states;
    for (std::size_t i = scope_.size() - 1; i-- > 0;) {
      const Node& parent = nodes_[scope_[i]];
      states.insert(0, (i == 0 ? "" : ", ") + parent.states[number % parent.states.size()]);
      number /= parent.states.size();
    }
    return fmt::format("the row ({}) of variable {}", states, child().name);
  }

  [[nodiscard]] std::span<double> entries_of(const Row& row) {
    return std::span(given_).subspan(row.start, child().states.size());
  }

  void normalise(const Row& row) {
    // Published networks have seven digits, and miss by less than this.
    constexpr double kUnremarkable = 1e-5;
    const std::span<double> entries = entries_of(row);
    const double sum = std::accumulate(entries.begin(), entries.end(), 0.0);
    const auto missed = [&](const char* outcome) {
      return fmt::format("{} sums to {:.7g}, {}", describe_row(row.number), sum, outcome);
    };
    if (std::abs(sum - 1) > kRowTolerance) fail(row.line, missed("which is not within 0.001 of 1"));
    if (std::abs(sum - 1) > kUnremarkable && !std::exchange(warned_of_sum_, true))
      warn(lines_, row.line, missed("and each such row is divided by its sum"), options_);
    for (double& entry : entries) entry /= sum;
  }

  /// The table from the rows that were given, in any order.
  std::vector<double> assemble(std::size_t rows, std::uint64_t line) {
    for (const Row& row : rows_) normalise(row);
    std::ranges::sort(rows_, {}, [](const Row& row) { return std::pair(row.number, row.start); });
    if (const auto twice = std::ranges::adjacent_find(rows_, {}, &Row::number);
        twice != rows_.end()) {
      fail(twice[1].line, fmt::format("{} is already given, in line {}",
                                      describe_row(twice->number), twice->line));
    }
    const bool has_default = !rows_.empty() && rows_.back().number == kDefault;
    if (has_default) require_room_for_defaults(rows + 1 - rows_.size());
    std::vector<double> table;
    table.reserve((has_default ? rows : rows_.size()) * child().states.size());
    for (std::size_t number = 0, next = 0; number < rows; ++number) {
      const bool given = next < rows_.size() && rows_[next].number == number;
      if (!given && !has_default) fail(line, describe_row(number) + " is missing");
      const std::span<double> entries = entries_of(given ? rows_[next++] : rows_.back());
      table.insert(table.end(), entries.begin(), entries.end());
    }
    return table;
  }

  /// A few bytes of the file can stand for any number of rows.
  void require_room_for_defaults(std::size_t rows) {
    constexpr std::size_t kMostEntries = std::size_t{1} << 24;
    const std::size_t entries = rows * child().states.size();
    entries_by_default_ += entries;
    if (entries_by_default_ > kMostEntries)
      fail(rows_.back().line, "the `default` rows stand for more than the limit of 2^24 entries");
    constexpr std::size_t kFewEntries = 1 << 16;
    if (options_.control && entries > kFewEntries)
      options_.control->require_room(sizeof(double) * entries, describe_row(kDefault));
  }

  Lines& lines_;
  const ReadOptions& options_;
  BifWords words_;
  NetworkBuilder network_;
  std::vector<Node> nodes_;
  std::unordered_map<std::string_view, model::Var> by_name_;
  /// Of the table that is being read: the parents and then the child, its numbers, and its rows.
  std::vector<model::Var> scope_;
  std::vector<double> given_;
  std::vector<Row> rows_;
  std::size_t entries_by_default_ = 0;
  bool warned_of_number_ = false;
  bool warned_of_sum_ = false;
};

}  // namespace

model::Problem read_bif(Lines& lines, const ReadOptions& options) {
  return BifReader(lines, options).read();
}

}  // namespace lovasz::io
