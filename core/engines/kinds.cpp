#include "engines/kinds.hpp"

#include <stdexcept>
#include <utility>

#include "engines/assignment/engine.hpp"
#include "engines/line/engine.hpp"
#include "engines/sorted.hpp"

namespace pairload {

std::unique_ptr<Engine> make_engine(EngineKind kind, std::shared_ptr<const Problem> problem) {
  switch (kind) {
    case EngineKind::kSorted:
      return std::make_unique<SortedEngine>(std::move(problem));
    case EngineKind::kLine:
      return std::make_unique<LineEngine>(std::move(problem));
    case EngineKind::kAssignment:
      return std::make_unique<AssignmentEngine>(std::move(problem));
  }
  throw std::invalid_argument("there is no such engine");
}

int thinning(EngineKind kind) {
  // The sorted engine hands on only a price, so few levels do. The others inherit by halves.
  return kind == EngineKind::kSorted ? 8 : 2;
}

}  // namespace pairload
