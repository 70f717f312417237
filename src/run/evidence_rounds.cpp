#include "run/evidence_rounds.hpp"

#include <algorithm>
#include <array>
#include <cstring>

namespace lovasz::run {
namespace {

class EvidenceRounds {
 public:
  EvidenceRounds(const EvidencePass& pass, const exec::Context& context)
      : pass_(pass),
        context_(context),
        executor_(pass.one_at_a_time ? exec::serial() : context.executor()),
        slots_(executor_.window()) {}

  void run(io::EvidenceSets& sets) {
    // Threads wait for each other at the end of a round, so each should have many batches.
    constexpr std::uint64_t kBatchesOfAThread = 16;
    std::array threads{std::uint64_t{executor_.threads()}};
    context_.sum(threads);
    const bool short_rounds = threads[0] == 1 || pass_.one_at_a_time;
    std::vector<io::EvidenceBatch> round(threads[0] * (short_rounds ? 1 : kBatchesOfAThread));
    for (std::size_t filled = round.size(); filled == round.size();) {
      for (filled = 0; filled < round.size(); ++filled) {
        sets.next(pass_.sets_in_a_batch, round[filled]);
        if (round[filled].size() == 0) break;
      }
      const Batches batches(round.data(), filled);
      if (context_.members() > 1) {
        share(batches);
      } else {
        produce(batches, [&](const auto& batch, auto bytes) { deliver(batch, bytes); });
      }
    }
  }

 private:
  using Batches = std::span<const io::EvidenceBatch>;
  struct Slot {
    EvidencePass::Buffers buffers;
    std::string_view bytes;
  };

  void produce(Batches batches, const decltype(EvidencePass::deliver)& take) {
    if (batches.empty()) return;
    executor_.ordered(
        batches.size(),
        [&](std::uint64_t i) {
          context_.control().check();
          Slot& slot = slots_[i % slots_.size()];
          slot.bytes = pass_.produce(batches[i], slot.buffers);
        },
        [&](std::uint64_t i) { take(batches[i], slots_[i % slots_.size()].bytes); });
  }

  void deliver(const io::EvidenceBatch& batch, std::string_view bytes) const {
    pass_.deliver(batch, bytes);
    context_.control().advance(batch.size());
  }

  /// Each member takes consecutive batches, and sends the bytes of each after their length.
  void share(Batches batches) {
    const auto start = [&](std::size_t rank) { return rank * batches.size() / context_.members(); };
    const std::size_t first = start(context_.rank());
    message_.clear();
    produce(batches.subspan(first, start(context_.rank() + 1) - first),
            [&](const io::EvidenceBatch& /*batch*/, std::string_view bytes) {
              const std::uint64_t size = bytes.size();
              message_.append(reinterpret_cast<const char*>(&size), sizeof size).append(bytes);
            });
    auto batch = batches.begin();
    context_.options().team->collect(message_, [&](std::string_view rest) {
      for (std::uint64_t size = 0; !rest.empty(); rest.remove_prefix(sizeof size + size)) {
        std::memcpy(&size, rest.data(), sizeof size);
        deliver(*batch++, rest.substr(sizeof size, size));
      }
    });
  }

  const EvidencePass& pass_;
  const exec::Context& context_;
  exec::Executor& executor_;
  std::vector<Slot> slots_;
  std::string message_;
};

}  // namespace

void run_pass(const EvidencePass& pass, io::EvidenceSets& sets, const exec::Context& context) {
  sets.rewind();
  context.control().begin(pass.phase, sets.size().value_or(0));
  EvidenceRounds(pass, context).run(sets);
}

}  // namespace lovasz::run
