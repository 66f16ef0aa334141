// The instructions that touch only registers, by the PTX manual. The approximate functions are correctly rounded here,
// except that a reciprocal in double precision keeps only its upper word, as on a device.
#include <algorithm>
#include <cmath>
#include <map>
#include <type_traits>

#include "tests/emulation/ptx/program.hpp"

namespace cavistat::emulation::ptx {
namespace {

using Handlers = std::map<std::string_view, Handler>;
using Signed = std::int64_t;
__extension__ using Wide = __int128;

/// One lane's operands.
struct Operands {
  Bits a, b, c, d;
  const Instruction& instruction;
  Type type;

  [[nodiscard]] Wide wide(Bits value) const {
    return type.sign != 0 ? Wide{static_cast<Signed>(type(value))} : Wide{type(value)};
  }
  [[nodiscard]] Bits high_product() const {
    __extension__ using Unsigned = unsigned __int128;
    return static_cast<Bits>(static_cast<Unsigned>(wide(a)) * static_cast<Unsigned>(wide(b)) >> type.width);
  }
  [[nodiscard]] unsigned shift() const { return std::min(static_cast<unsigned>(b), type.width); }

  template <class Real>
  [[nodiscard]] Real real(Bits value) const {
    if constexpr (std::is_same_v<Real, float>) {
      return flushed(std::bit_cast<float>(static_cast<std::uint32_t>(value)));
    } else {
      return std::bit_cast<double>(value);
    }
  }
  [[nodiscard]] float flushed(float value) const {
    return instruction.flush && std::fpclassify(value) == FP_SUBNORMAL ? std::copysign(0.0F, value) : value;
  }
  [[nodiscard]] Bits bits(float value) const {
    if (instruction.saturate) value = value > 0 ? std::min(value, 1.0F) : 0;
    return std::bit_cast<std::uint32_t>(flushed(value));
  }
  static Bits bits(double value) { return std::bit_cast<Bits>(value); }
};

template <class Operation>
void run_lanes(const Instruction& instruction, Register* registers, unsigned mask) {
  const auto& at = instruction.operands;
  Register& result = registers[at[0]];
  const Register& a = registers[at[1]];
  const Register& b = registers[at[2]];
  const Register& c = registers[at[3]];
  const Register& d = registers[at[4]];
  const Type type = instruction.type;
  for_each_lane(mask, [&](unsigned lane) {
    result[lane] = static_cast<Bits>(Operation{}(Operands{a[lane], b[lane], c[lane], d[lane], instruction, type}));
  });
}

template <class Operation>
Handler each(Operation /*stateless*/) {
  return run_lanes<Operation>;
}

/// `Operation` takes one, two or three numbers.
template <class Real, class Operation>
Handler each_real(Operation /*stateless*/) {
  return each([](const Operands& in) {
    if constexpr (std::is_invocable_v<Operation, Real>) {
      return in.bits(Operation{}(in.real<Real>(in.a)));
    } else if constexpr (std::is_invocable_v<Operation, Real, Real>) {
      return in.bits(Operation{}(in.real<Real>(in.a), in.real<Real>(in.b)));
    } else {
      return in.bits(Operation{}(in.real<Real>(in.a), in.real<Real>(in.b), in.real<Real>(in.c)));
    }
  });
}

Bits low_bits(Bits count) { return count >= 64 ? ~Bits{0} : (Bits{1} << count) - 1; }

Bits extract_field(const Operands& in) {
  const Bits length = in.c & 0xffU;
  const auto field = static_cast<Bits>(in.wide(in.a) >> std::min<Bits>(in.b & 0xffU, 64)) & low_bits(length);
  const bool negative = in.type.sign != 0 && length > 0 && (field >> (std::min<Bits>(length, 64) - 1) & 1U) != 0;
  return negative ? field | ~low_bits(length) : field;
}

Bits insert_field(const Operands& in) {
  const Bits start = in.c & 0xffU;
  if (start >= in.type.width) return in.b;
  const Bits field = low_bits(in.d & 0xffU) << start;
  return (in.b & ~field) | (in.a << start & field);
}

Bits joined(const Operands& in) { return in.b << 32U | static_cast<std::uint32_t>(in.a); }

Bits permute_bytes(const Operands& in) {
  Bits result = 0;
  for (unsigned byte = 0; byte < 4; ++byte) {
    const Bits choice = in.c >> 4 * byte;
    const Bits value = joined(in) >> 8 * (choice & 7U) & 0xffU;
    result |= ((choice & 8U) != 0 ? (value >> 7U) * 0xffU : value) << 8 * byte;
  }
  return result;
}

Bits reverse_bits(const Operands& in) {
  Bits result = 0;
  for (unsigned bit = 0; bit < in.type.width; ++bit) result = result << 1U | (in.a >> bit & 1U);
  return result;
}

const Handlers& integer_handlers() {
  using In = const Operands&;
  static const Handlers handlers{
      {"add", each([](In in) { return in.a + in.b; })},
      {"sub", each([](In in) { return in.a - in.b; })},
      {"neg", each([](In in) { return -in.a; })},
      {"abs", each([](In in) { return in.wide(in.a) < 0 ? -in.a : in.a; })},
      {"mul.lo", each([](In in) { return in.a * in.b; })},
      {"mul.hi", each([](In in) { return in.high_product(); })},
      {"mul.wide", each([](In in) { return in.type(in.a) * in.type(in.b); })},
      {"mad.lo", each([](In in) { return in.a * in.b + in.c; })},
      {"mad.hi", each([](In in) { return in.high_product() + in.c; })},
      {"mad.wide", each([](In in) { return in.type(in.a) * in.type(in.b) + in.c; })},
      {"div", each([](In in) { return in.type(in.b) == 0 ? -1 : in.wide(in.a) / in.wide(in.b); })},
      {"rem", each([](In in) { return in.type(in.b) == 0 ? -1 : in.wide(in.a) % in.wide(in.b); })},
      {"min", each([](In in) { return in.wide(in.a) < in.wide(in.b) ? in.a : in.b; })},
      {"max", each([](In in) { return in.wide(in.a) > in.wide(in.b) ? in.a : in.b; })},
      {"and", each([](In in) { return in.a & in.b; })},
      {"or", each([](In in) { return in.a | in.b; })},
      {"xor", each([](In in) { return in.a ^ in.b; })},
      {"not", each([](In in) { return ~in.a; })},
      {"shl", each([](In in) { return in.shift() == 64 ? 0 : in.a << in.shift(); })},
      {"shr", each([](In in) { return in.wide(in.a) >> in.shift(); })},
      {"shf.l.wrap", each([](In in) { return joined(in) << (in.c & 31U) >> 32U; })},
      {"shf.r.wrap", each([](In in) { return joined(in) >> (in.c & 31U); })},
      {"popc", each([](In in) { return std::popcount(in.type(in.a)); })},
      {"clz", each([](In in) { return in.type.width - std::bit_width(in.type(in.a)); })},
      {"bfind.shiftamt",
       each([](In in) { return in.type(in.a) == 0 ? ~0U : in.type.width - std::bit_width(in.type(in.a)); })},
      {"brev", each([](In in) { return reverse_bits(in); })},
      {"bfe", each([](In in) { return extract_field(in); })},
      {"bfi", each([](In in) { return insert_field(in); })},
      {"prmt", each([](In in) { return permute_bytes(in); })},
      {"exch", each([](In in) { return in.b; })},
      {"cas", each([](In in) { return in.type(in.a) == in.type(in.b) ? in.c : in.a; })},
  };
  return handlers;
}

template <class Real>
Real approximate(Real value) {
  if constexpr (std::is_same_v<Real, double>) return std::bit_cast<double>(std::bit_cast<Bits>(value) >> 32U << 32U);
  return value;
}

template <class Real>
const Handlers& real_handlers() {
  static const Handlers handlers{
      {"add", each_real<Real>([](Real a, Real b) { return a + b; })},
      {"sub", each_real<Real>([](Real a, Real b) { return a - b; })},
      {"mul", each_real<Real>([](Real a, Real b) { return a * b; })},
      {"div", each_real<Real>([](Real a, Real b) { return a / b; })},
      {"div.full", each_real<Real>([](Real a, Real b) { return a / b; })},
      {"div.approx", each_real<Real>([](Real a, Real b) { return a * (std::abs(b) > 0x1p126F ? 0 / b : 1 / b); })},
      {"fma", each_real<Real>([](Real a, Real b, Real c) { return std::fma(a, b, c); })},
      {"min", each_real<Real>([](Real a, Real b) { return std::fmin(a, b); })},
      {"max", each_real<Real>([](Real a, Real b) { return std::fmax(a, b); })},
      {"copysign", each_real<Real>([](Real a, Real b) { return std::copysign(b, a); })},
      {"neg", each_real<Real>([](Real a) { return -a; })},
      {"abs", each_real<Real>([](Real a) { return std::abs(a); })},
      {"rcp", each_real<Real>([](Real a) { return 1 / a; })},
      {"sqrt", each_real<Real>([](Real a) { return std::sqrt(a); })},
      {"sqrt.approx", each_real<Real>([](Real a) { return std::sqrt(a); })},
      {"rcp.approx", each_real<Real>([](Real a) { return approximate(1 / a); })},
      {"rsqrt.approx", each_real<Real>([](Real a) { return 1 / std::sqrt(a); })},
      {"ex2.approx", each_real<Real>([](Real a) { return std::exp2(a); })},
      {"lg2.approx", each_real<Real>([](Real a) { return std::log2(a); })},
      {"sin.approx", each_real<Real>([](Real a) { return std::sin(a); })},
      {"cos.approx", each_real<Real>([](Real a) { return std::cos(a); })},
  };
  return handlers;
}

enum Relation : unsigned { less = 1, equal = 2, greater = 4, unordered = 8 };

template <class Number>
bool related(Number left, Number right, unsigned accepted) {
  const unsigned found = (left < right ? less : 0U) | (left == right ? equal : 0U) | (left > right ? greater : 0U);
  return ((found == 0 ? unordered : found) & accepted) != 0;
}

Handler comparison(std::string_view name, Instruction& instruction) {
  static const std::map<std::string_view, unsigned> relations{
      {"lt", less},           {"le", less | equal},           {"eq", equal},
      {"ne", less | greater}, {"ge", greater | equal},        {"gt", greater},
      {"nan", unordered},     {"num", less | equal | greater}};
  const bool or_unordered = name.size() == 3 && name.back() == 'u';
  const auto found = relations.find(or_unordered ? name.substr(0, 2) : name);
  if (found == relations.end()) return nullptr;
  instruction.option = found->second | (or_unordered ? unordered : 0U);
  using In = const Operands&;
  if (!instruction.type.is_float) {
    return each([](In in) { return related(in.wide(in.a), in.wide(in.b), in.instruction.option); });
  }
  if (instruction.type.width == 32) {
    return each([](In in) { return related(in.real<float>(in.a), in.real<float>(in.b), in.instruction.option); });
  }
  return each([](In in) { return related(in.real<double>(in.a), in.real<double>(in.b), in.instruction.option); });
}

/// A long double holds every value of every type, so there is only one rounding.
Bits convert(const Operands& in) {
  const Type& from = in.instruction.source_type;
  auto value = from.sign != 0 ? static_cast<long double>(static_cast<Signed>(from(in.a))) : from(in.a);
  if (from.is_float) {
    const double real = from.width == 32 ? in.real<float>(in.a) : in.real<double>(in.a);
    value = in.instruction.option != 0 ? std::nearbyint(real) : real;
  }
  if (in.type.is_float) {
    return in.type.width == 32 ? in.bits(static_cast<float>(value)) : Operands::bits(static_cast<double>(value));
  }
  if (std::isnan(value)) return from.width == 32 && in.type.width < 64 ? 0 : Bits{1} << (in.type.width - 1);
  const auto lowest = -static_cast<long double>(in.type.sign);
  value = std::clamp(value, lowest, lowest + static_cast<long double>(in.type.mask));
  return value < 0 ? static_cast<Bits>(static_cast<Signed>(value)) : static_cast<Bits>(value);
}

enum CarryOption : unsigned { reads_carry = 1, writes_carry = 2, subtracts = 4, low_product = 8, high_product = 16 };

void with_carry(const Instruction& instruction, Register* registers, unsigned mask) {
  const auto& at = instruction.operands;
  const auto has = [&](CarryOption option) { return (instruction.option & option) != 0; };
  for_each_lane(mask, [&](unsigned lane) {
    const Operands in{registers[at[1]][lane], registers[at[2]][lane], registers[at[3]][lane], 0, instruction,
                      instruction.type};
    const Bits product = has(low_product) ? in.a * in.b : in.high_product();
    const bool multiplies = has(low_product) || has(high_product);
    const Wide left = (multiplies ? product : in.a) & in.type.mask;
    const Wide right =
        Wide{(multiplies ? in.c : in.b) & in.type.mask} + (has(reads_carry) ? registers[carry][lane] : 0);
    const Wide total = has(subtracts) ? left - right : left + right;
    registers[at[0]][lane] = static_cast<Bits>(total);
    if (has(writes_carry)) registers[carry][lane] = (total >> in.type.width) != 0 ? 1 : 0;
  });
}

Handler carry_handler(std::string_view name, Instruction& instruction) {
  static const std::map<std::string_view, unsigned> options{{"add", 0},
                                                            {"addc", reads_carry},
                                                            {"sub", subtracts},
                                                            {"subc", subtracts | reads_carry},
                                                            {"mad.lo", low_product},
                                                            {"madc.lo", low_product | reads_carry},
                                                            {"mad.hi", high_product},
                                                            {"madc.hi", high_product | reads_carry}};
  const bool writes = name.ends_with(".cc");
  const auto found = options.find(name.substr(0, name.size() - (writes ? 3 : 0)));
  if (found == options.end()) return nullptr;
  instruction.option = found->second | (writes ? writes_carry : 0U);
  return with_carry;
}

}  // namespace

Handler arithmetic_handler(std::string_view name, Instruction& instruction) {
  using In = const Operands&;
  if (name == "mov" || name == "cvta") return each([](In in) { return in.a; });
  if (name == "selp") return each([](In in) { return (in.c & 1U) != 0 ? in.a : in.b; });
  if (name.starts_with("setp.")) return comparison(name.substr(5), instruction);
  if (name == "cvt" || name == "cvt.whole") {
    instruction.option = name == "cvt" ? 0 : 1;
    if (instruction.type.is_float || instruction.source_type.is_float) return each([](In in) { return convert(in); });
    return each([](In in) { return in.type(in.instruction.source_type(in.a)); });
  }
  const Type& type = instruction.type;
  const Handlers& reals = type.width == 32 ? real_handlers<float>() : real_handlers<double>();
  const Handlers& handlers = type.is_float ? reals : integer_handlers();
  if (const auto found = handlers.find(name); found != handlers.end()) return found->second;
  return type.is_float ? nullptr : carry_handler(name, instruction);
}

void pack_halves(const Instruction& instruction, Register* registers, unsigned mask) {
  const auto& at = instruction.operands;
  const unsigned half = instruction.type.width / 2;
  for_each_lane(mask, [&](unsigned lane) {
    registers[at[0]][lane] = (registers[at[1]][lane] & low_bits(half)) | registers[at[2]][lane] << half;
  });
}

void unpack_halves(const Instruction& instruction, Register* registers, unsigned mask) {
  const auto& at = instruction.operands;
  for_each_lane(mask, [&](unsigned lane) {
    const Bits whole = registers[at[2]][lane];
    registers[at[0]][lane] = whole;
    registers[at[1]][lane] = whole >> instruction.type.width / 2;
  });
}

}  // namespace cavistat::emulation::ptx
