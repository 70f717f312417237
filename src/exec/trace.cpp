#include "exec/trace.hpp"

#include <fmt/format.h>

#include <cstring>

#include "exec/clock.hpp"

namespace lovasz::exec {
namespace {

/// Only the outermost task of a thread is recorded, so its spans never overlap.
thread_local unsigned open_spans = 0;

}  // namespace

Trace::ScopedSpan::ScopedSpan(Trace* trace, const char* name) : trace_(trace), name_(name) {
  if (trace_ == nullptr || open_spans++ != 0) return;
  start_ = now();
  const std::scoped_lock lock(trace_->mutex_);
  if (name_ == nullptr) name_ = trace_->phases_.back().name;
}

Trace::ScopedSpan::~ScopedSpan() {
  if (trace_ != nullptr && --open_spans == 0) trace_->record(name_, start_);
}

Trace::Trace() : phases_{{"starting", now(), 0, 0}} {}

void Trace::begin(const char* phase) {
  const std::scoped_lock lock(mutex_);
  if (std::strcmp(phases_.back().name, phase) == 0) return;
  phases_.back().end = now();
  phases_.push_back({phase, phases_.back().end, 0, 0});
}

void Trace::record(const char* name, double start) {
  // A long run keeps a timeline of bounded size, by ever coarser spans.
  constexpr std::size_t kMostSpans = 50'000;
  const Span span{name, start, now(), 1};
  const std::scoped_lock lock(mutex_);
  const auto [number, fresh] = tracks_.try_emplace(std::this_thread::get_id(), threads_.size());
  if (fresh) threads_.emplace_back();
  std::vector<Span>& spans = threads_[number->second];
  if (spans.size() >= kMostSpans) {
    for (std::size_t i = 0; i < kMostSpans / 2; ++i) {
      const Span a = spans[2 * i];
      const Span b = spans[2 * i + 1];
      spans[i] = {a.end - a.start > b.end - b.start ? a.name : b.name, a.start, b.end,
                  a.tasks + b.tasks};
    }
    spans.resize(kMostSpans / 2);
    min_span_ = std::max(min_span_, (span.end - spans.front().start) / kMostSpans);
  }
  if (spans.empty() || spans.back().name != name || span.end - spans.back().start >= min_span_) {
    return spans.push_back(span);
  }
  spans.back().end = span.end;
  ++spans.back().tasks;
}

std::string Trace::json(unsigned process) const {
  const std::scoped_lock lock(mutex_);
  const double origin = phases_.front().start;
  std::string text = fmt::format(
      R"({{"displayTimeUnit":"ms","traceEvents":[{{"ph":"M","name":"process_name","pid":{},"args":{{"name":"lovasz"}}}})",
      process + 1);
  const auto track = [&](std::size_t id, const std::string& name, const char* kind,
                         const std::vector<Span>& spans) {
    const std::string place = fmt::format(R"("pid":{},"tid":{})", process + 1, id + 1000);
    text += fmt::format(
        ",\n"
        R"({{"ph":"M","name":"thread_name",{},"args":{{"name":"{}"}}}})",
        place, name);
    for (const Span& span : spans) {
      // Whole microseconds, so that a span ends exactly where the next one starts.
      const auto start = static_cast<std::int64_t>((span.start - origin) * 1e6);
      const auto end =
          static_cast<std::int64_t>(((span.end != 0 ? span.end : now()) - origin) * 1e6);
      text += fmt::format(
          ",\n"
          R"({{"ph":"X","cat":"{}","name":"{}",{},"ts":{},"dur":{}{}}})",
          kind, span.name, place, start, end - start,
          span.tasks == 0 ? "" : fmt::format(R"(,"args":{{"tasks":{}}})", span.tasks));
    }
  };
  track(0, "phases", "phase", phases_);
  for (std::size_t i = 0; i < threads_.size(); ++i) {
    track(i + 1, fmt::format("thread {}", i + 1), "task", threads_[i]);
  }
  const CriticalPath::Seconds seconds = critical_path_.so_far();
  return text +
         fmt::format(R"(],"otherData":{{"work_seconds":{:.6f},"span_seconds":{:.6f}}}}})",
                     seconds.work, seconds.span) +
         "\n";
}

}  // namespace lovasz::exec
