#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace lovasz::kernels {

using NodeId = std::uint32_t;

/// A conjunction over disjoint variables, as three counts followed by as many literal codes,
/// free variables and children.
class Branch {
 public:
  static constexpr std::size_t kHeader = 3;
  /// The place of the number of children.
  static constexpr std::size_t kChildCount = 2;

  explicit Branch(const std::uint32_t* code) : code_(code) {}

  [[nodiscard]] std::span<const std::uint32_t> literals() const {
    return {code_ + kHeader, code_[0]};
  }
  [[nodiscard]] std::span<const std::uint32_t> free() const {
    return {code_ + kHeader + code_[0], code_[1]};
  }
  [[nodiscard]] std::span<const NodeId> children() const {
    return {code_ + kHeader + code_[0] + code_[1], code_[2]};
  }
  [[nodiscard]] std::size_t size() const { return kHeader + code_[0] + code_[1] + code_[2]; }
  [[nodiscard]] std::span<const std::uint32_t> code() const { return {code_, size()}; }

 private:
  const std::uint32_t* code_;
};

/// A smooth decision circuit. A node is one branch, or two that exclude each other on a counted
/// variable. Every branch of a node mentions the same counted variables, and has a solution.
/// Children come before their parents, and the last node is the root. Without nodes it is false.
class Circuit {
 public:
  [[nodiscard]] NodeId size() const { return static_cast<NodeId>(offsets_.size() - 1); }
  [[nodiscard]] std::size_t words() const { return code_.size(); }
  [[nodiscard]] std::size_t bytes() const { return 4 * code_.size() + 8 * offsets_.size(); }

  /// The node's branches, as add() took them.
  [[nodiscard]] std::span<const std::uint32_t> code(NodeId node) const {
    return {&code_[offsets_[node]], offsets_[node + 1] - offsets_[node]};
  }
  [[nodiscard]] Branch first(NodeId node) const { return Branch(&code_[offsets_[node]]); }
  [[nodiscard]] bool has_second(NodeId node) const {
    return offsets_[node] + first(node).size() != offsets_[node + 1];
  }
  [[nodiscard]] Branch second(NodeId node) const {
    return Branch(&code_[offsets_[node] + first(node).size()]);
  }
  template <class Visit>
  void for_each_branch(NodeId node, const Visit& visit) const {
    visit(first(node));
    if (has_second(node)) visit(second(node));
  }

  /// Adds a node. `branches` holds its one or two branches, end to end.
  NodeId add(std::span<const std::uint32_t> branches) {
    code_.insert(code_.end(), branches.begin(), branches.end());
    offsets_.push_back(code_.size());
    return size() - 1;
  }
  /// Makes room for the nodes of all of these.
  void reserve_like(std::span<const Circuit> circuits) {
    std::size_t nodes = 0;
    std::size_t words = 0;
    for (const Circuit& circuit : circuits) {
      nodes += circuit.size();
      words += circuit.words();
    }
    offsets_.reserve(nodes + 1);
    code_.reserve(words);
  }
  void truncate(NodeId nodes) {
    offsets_.resize(std::size_t{nodes} + 1);
    code_.resize(offsets_.back());
  }

 private:
  std::vector<std::uint64_t> offsets_{0};
  std::vector<std::uint32_t> code_;
};

}  // namespace lovasz::kernels
