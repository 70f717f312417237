#include "cli/shared_file.hpp"

#include <array>
#include <cstring>
#include <filesystem>
#include <fstream>

namespace lovasz::cli {
namespace {

/// Gives every rank the first one's text. The others pass none.
std::string broadcast(Team& team, std::string text) {
  std::array size{std::uint64_t{text.size()}};
  team.sum(size);
  std::vector<std::uint64_t> words(size[0] / sizeof(std::uint64_t) + 1);
  std::memcpy(words.data(), text.data(), text.size());
  team.sum(words);
  text.resize(size[0]);
  std::memcpy(text.data(), words.data(), text.size());
  return text;
}

bool holds_for_all(Team& team, bool mine) {
  std::array<std::uint64_t, 1> failures{mine ? 0U : 1U};
  team.sum(failures);
  return failures[0] == 0;
}

}  // namespace

// Another machine may have a file of its own under the same name, so this one gets a random mark.
bool share_file(Team& team, Output& output, ExistingSamples existing) {
  const std::string mark = std::to_string(fresh_seed());
  if (output.is_file()) {
    output.write_with_others();
    output.write_at(existing.bytes, mark);
  }
  broadcast(team, output.is_file() ? std::filesystem::absolute(output.uncommitted()).string() : "");
  broadcast(team, mark);
  std::array sizes{existing.samples, existing.bytes};
  team.sum(sizes);
  const bool shared = holds_for_all(team, output.is_file());
  output.truncate(existing.bytes);
  return shared;
}

JoinedFile join_file(Team& team) {
  const std::string path = broadcast(team, "");
  const std::string mark = broadcast(team, "");
  std::array<std::uint64_t, 2> sizes{};
  team.sum(sizes);
  std::string found(mark.size(), '\0');
  std::ifstream(path)
      .seekg(static_cast<std::streamoff>(sizes[1]))
      .read(found.data(), std::ssize(found));
  std::unique_ptr<Output> output = found == mark ? Output::of_another_process(path) : nullptr;
  if (!holds_for_all(team, output != nullptr)) return {};
  return {std::move(output), {sizes[0], sizes[1]}};
}

void confirm_written(Team& team) {
  holds_for_all(team, true);
}

}  // namespace lovasz::cli
