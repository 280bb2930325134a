// The least power that one path needs. These are the formulas of model/physics.py, where they are
// derived; the tests hold the two against each other for every scheme.
//
// `need` is the linear SNR that a mode requires. A value that is not chosen may be NaN, so that
// loops over these functions have no branches and can use vector instructions.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "support/numbers.hpp"

namespace pairload {

// An SNR or a cap this close, relatively, to a threshold counts as equal to it.
inline constexpr double kEdge = 1e-13;

// A null subcarrier takes only a level of zero, so its factor just has to sort last.
inline constexpr double kNullFactor = 2e150;

// One subcarrier and its transmitter.
struct Traits {
  double gain;    // over noise, to the next node
  double direct;  // from the source to the destination; zero on hop 2
  double limit;   // the transmitter's power if that is fixed, and else its cap

  bool operator==(const Traits&) const = default;
};

// What the relay does, and whose power the budget pays for.
//
// The first hop is the source's, unless the hops have traded places. They may do so in any scheme
// with no direct link, and in one whose source is fixed.
struct Scheme {
  bool amplifies = false;
  bool first_is_fixed = false;
  bool second_is_fixed = false;
  bool has_direct = false;  // beside the first hop
  bool is_masked = false;
};

// How a path's least power depends on its two subcarriers.
enum class Form : std::uint8_t {
  kSum,       // a term of each
  kProduct,   // a level of the fixed node's, times a weight of the other's
  kBilinear,  // a term of each, and a product
  kOther,
};

// In any form but kOther, a path costs own₁ + own₂ + factor₁·factor₂, and is allowed if
// demand₁ ≤ −demand₂.
struct Terms {
  double own;
  double factor;
  double demand;
};

// What the budget pays on each hop of a path. Out of reach, their sum is infinite.
struct Split {
  double first;
  double second;

  [[nodiscard]] double total() const { return first + second; }
};

// Power per unit of SNR; zero on a null subcarrier.
inline double weight(double gain) { return gain > 0 ? 1 / gain : 0.0; }

// The highest SNR that a subcarrier can deliver.
inline double reach(double gain, double limit) {
  return gain > 0 ? gain * limit * (1 + kEdge) : 0.0;
}

inline double reach(const Traits& hop) { return reach(hop.gain, hop.limit); }

// The power with which a budgeted node delivers `snr`.
inline double sent(double snr, const Traits& hop) {
  return snr <= reach(hop) ? snr * weight(hop.gain) : kInfinity;
}

// What the budget pays for one hop to meet `need` on its own.
inline double decoding_power(bool is_fixed, double need, const Traits& hop) {
  const double power = is_fixed ? 0.0 : need * weight(hop.gain);
  return need <= reach(hop) ? power : kInfinity;
}

// The SNR that the other hop must deliver beside a `fixed` one; infinite if none will do.
inline double level(bool amplifies, double need, const Traits& fixed) {
  const double snr = fixed.gain * fixed.limit;
  const double overheard = fixed.direct > 0 ? fixed.direct * fixed.limit : 0.0;
  const double rest = need - overheard;
  const double amplified = snr > rest * (1 + kEdge) ? rest * ((1 + snr) / (snr - rest)) : kInfinity;
  const double decoded = need <= snr * (1 + kEdge) ? rest : kInfinity;
  const double relayed = amplifies ? amplified : decoded;
  return need <= overheard * (1 + kEdge) ? 0.0 : relayed;
}

// Under amplify-and-forward, how far p·(a + d) must exceed `need` when hop 2 delivers `relayed`.
// `via` and `past` are the shares of a + d that go via the relay and past it. The excess is the
// positive root of a quadratic, taken in whichever way does not cancel.
inline double least_excess(double need, double via, double past, double relayed) {
  const double constant = need * via * (1 + via * need);
  const double linear = relayed + past * (1 + via * need) - need * via * via;
  const double root = std::sqrt(linear * linear + 4 * via * past * constant);
  const bool is_rising = linear > (past > 0 ? 0.0 : need * kEdge);
  const double falling = past > 0 ? root - linear : kInfinity;
  return (is_rising ? 2 * constant : falling) / (is_rising ? linear + root : 2 * via * past);
}

// The source's least power beside a direct link, when hop 2 delivers the SNR `relayed`.
inline double least_source_power(bool amplifies, double need, const Traits& source,
                                 double relayed) {
  if (amplifies) {
    const double both = source.gain + source.direct;
    const double via = source.gain * weight(both);
    const double past = source.direct * weight(both);
    return (need + least_excess(need, via, past, relayed)) / both;
  }
  const double unaided = need <= relayed * (1 + kEdge) ? 0.0 : (need - relayed) / source.direct;
  return std::min(need / source.direct, std::max(need / source.gain, unaided));
}

// A direct link, and a relay whose power is fixed.
inline Split fixed_relay_split(bool amplifies, double need, const Traits& source,
                               const Traits& relay) {
  const double power = least_source_power(amplifies, need, source, relay.gain * relay.limit);
  return {.first = power <= source.limit * (1 + kEdge) ? power : kInfinity, .second = 0.0};
}

// Under amplify-and-forward, the hops' SNRs exceed `need` by amounts with a fixed product. Total
// power is convex in the second hop's excess, so the best is the free optimum, clamped.
inline Split two_hop_split(double need, const Traits& first, const Traits& second) {
  const double product = need * (need + 1);
  const double room1 = reach(first) - need;
  const double room2 = reach(second) - need;
  const double least = product / room1;
  const double unclamped = std::sqrt(product / first.gain) * std::sqrt(second.gain);
  const double excess = std::min(std::max(unclamped, least), room2);
  const bool is_allowed = least <= room2 && room1 > 2 * kEdge * need && room2 > kEdge * need;
  return {.first = is_allowed ? (need + product / excess) * (1 / first.gain) : kInfinity,
          .second = is_allowed ? (need + excess) / second.gain : kInfinity};
}

// The same with a direct link, in terms of the excess of p·(a + d).
inline Split amplified_split(double need, const Traits& source, const Traits& relay) {
  const double both = source.gain + source.direct;
  const double via = source.gain * weight(both);
  const double past = source.direct * weight(both);
  const double least = least_excess(need, via, past, reach(relay));
  const double most = reach(both, source.limit) - need;
  const double alone = past > 0 ? need * via / past : kInfinity;  // where the relay falls silent
  const double lead = relay.gain - via * source.direct;
  const double balanced = std::sqrt(need * via * (1 + via * need)) * std::sqrt(both / lead);
  const double unclamped = lead > 0 ? balanced : kInfinity;
  const double excess = std::min(std::max(std::min(unclamped, alone), least), most);
  const double missing = (need * via - excess * past) * ((1 + via * (need + excess)) / excess);
  const double relayed = excess < alone ? std::min(std::max(missing, 0.0), reach(relay)) : 0.0;
  const bool has_room = most > 2 * kEdge * need || via == 0;
  const bool is_allowed = least <= most && least < kInfinity && has_room;
  return {.first = is_allowed ? (need + excess) * weight(both) : kInfinity,
          .second = is_allowed ? relayed * weight(relay.gain) : kInfinity};
}

// Once the relay can decode, the stronger of hop 2 and the direct link makes up the rest.
inline Split decoded_split(double need, const Traits& source, const Traits& relay) {
  const double least = least_source_power(false, need, source, reach(relay));
  const double most = source.limit * (1 + kEdge);
  const double alone = need / source.direct;
  const double power = relay.gain > source.direct ? least : std::max(least, std::min(most, alone));
  const double relayed = power < alone ? std::min(need - power * source.direct, reach(relay)) : 0.0;
  const bool is_allowed = least <= most && least < kInfinity;
  return {.first = is_allowed ? power : kInfinity,
          .second = is_allowed ? std::max(relayed, 0.0) * weight(relay.gain) : kInfinity};
}

// The least powers of one path, in any scheme.
inline Split least_powers(const Scheme& scheme, double need, const Traits& first,
                          const Traits& second) {
  if (scheme.first_is_fixed) {
    return {.first = 0.0, .second = sent(level(scheme.amplifies, need, first), second)};
  }
  if (scheme.second_is_fixed && scheme.has_direct) {
    return fixed_relay_split(scheme.amplifies, need, first, second);
  }
  if (scheme.second_is_fixed) {
    return {.first = sent(level(scheme.amplifies, need, second), first), .second = 0.0};
  }
  if (scheme.has_direct) {
    return scheme.amplifies ? amplified_split(need, first, second)
                            : decoded_split(need, first, second);
  }
  if (scheme.amplifies) {
    return two_hop_split(need, first, second);
  }
  return {.first = sent(need, first), .second = sent(need, second)};
}

// One subcarrier's terms, in any form but kOther.
inline Terms terms(Form form, bool amplifies, bool is_fixed, double need, const Traits& hop) {
  if (form == Form::kSum) {
    return {.own = decoding_power(is_fixed, need, hop), .factor = 0.0, .demand = 0.0};
  }
  if (form == Form::kBilinear) {
    const double shared = std::sqrt(2 * std::sqrt(need * (need + 1)) * weight(hop.gain));
    return {.own = sent(need, hop), .factor = shared, .demand = 0.0};
  }
  if (is_fixed) {
    const double snr = level(amplifies, need, hop);
    return {.own = snr < kInfinity ? 0.0 : kInfinity, .factor = snr, .demand = snr};
  }
  return {.own = 0.0, .factor = hop.gain > 0 ? 1 / hop.gain : kNullFactor, .demand = -reach(hop)};
}

}  // namespace pairload
