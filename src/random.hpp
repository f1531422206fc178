// One stream of random numbers in each lane of a vector.
//
// The generator is xoshiro256++ (Blackman and Vigna), seeded with SplitMix64 as its authors advise.
// Stream number s takes outputs 4 s + 1 to 4 s + 4 of the SplitMix64 sequence that starts at `key`,
// so any stream can be opened without running those before it.
#pragma once

#include "elementary.hpp"

namespace bivlife {

class Streams {
public:
    Streams() = default;

    // Lane l holds stream number first + l.
    BIVLIFE_INLINE Streams(std::uint64_t key, std::uint64_t first) {
        for (int lane = 0; lane < lanes; ++lane)
            for (int word = 0; word < 4; ++word)
                state[word][lane] = split_mix(key, 4 * (first + lane) + word + 1);
    }

    BIVLIFE_INLINE Bits next() {
        const Bits result = rotate(state[0] + state[3], 23) + state[0], shifted = state[1] << 17;
        state[2] ^= state[0];
        state[3] ^= state[1];
        state[1] ^= state[2];
        state[0] ^= state[3];
        state[2] ^= shifted;
        state[3] = rotate(state[3], 45);
        return result;
    }

    // The middle of one of 2^52 equal cells, so never 0 or 1.
    BIVLIFE_INLINE Vec uniform() { return from_bits(next() >> 12 | to_bits(1.0)) - (1 - 0x1p-53); }

private:
    static BIVLIFE_INLINE Bits rotate(Bits x, int by) { return x << by | x >> (64 - by); }

    static BIVLIFE_INLINE std::uint64_t split_mix(std::uint64_t key, std::uint64_t position) {
        std::uint64_t z = key + position * 0x9e3779b97f4a7c15;
        z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
        z = (z ^ z >> 27) * 0x94d049bb133111eb;
        return z ^ z >> 31;
    }

    Bits state[4];
};

// A standard exponential variable, from what Streams::uniform gave.
BIVLIFE_INLINE Vec exponential_of(Vec uniform) { return -detail::log_of_normal(uniform, 0.0); }

}  // namespace bivlife
