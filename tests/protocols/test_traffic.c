/* Senders, aligners and receivers give the same result however their streams are split. */
#include "support/support.h"

#include "base/cpu.h"
#include "codes/crc32.h"
#include "codes/pack.h"
#include "protocols/aligner.h"
#include "protocols/receiver.h"
#include "protocols/sender.h"

enum { LENGTH = 60000 };

static const struct bl_protocol *const protocols[] = {&bl_asi, &bl_1000base_x, &bl_fibre_channel};

struct tally {
    const struct bl_character_run *run;
    uint64_t events;  /* a hash of each, with its place */
    uint64_t packets; /* a hash of their bytes */
    uint64_t counts[BL_TRAFFIC_EVENTS];
};

static size_t piece(struct bl_random *random, size_t most, size_t left)
{
    const size_t size = 1 + bl_random_below(random, most);
    return BL_MIN(size, left);
}

static struct tally send(const struct bl_protocol *protocol, struct bl_pacing pacing, size_t most,
                         uint16_t *characters)
{
    struct bl_sender *sender = bl_buffer_new(sizeof *sender);
    struct bl_random payload = {1}, sizes = {2};
    struct tally sent = {0};
    uint8_t bytes[2200];
    bl_sender_start(sender, protocol, pacing);
    for (size_t at = 0; at < LENGTH;) {
        if (!bl_sender_is_busy(sender) && sender->due < LENGTH - 4000) {
            const size_t size = protocol->invent(&payload, at, 0, bytes);
            bl_sender_load(sender, &(struct bl_packet){bytes, size});
            sent.packets = bl_random_at(sent.packets, bl_crc32(bytes, size - 3));
        }
        at += bl_sender_emit(sender, characters + at, piece(&sizes, most, LENGTH - at));
    }
    sent.counts[BL_TRAFFIC_PACKET] = sender->completed;
    bl_buffer_free(sender);
    return sent;
}

static void note(void *context, const struct bl_arrival *arrival)
{
    struct tally *tally = context;
    tally->counts[arrival->event]++;
    tally->events =
        bl_random_at(tally->events + arrival->event, bl_character_place(tally->run, arrival->at));
    if (arrival->event == BL_TRAFFIC_PACKET)
        tally->packets = bl_random_at(tally->packets, bl_crc32(arrival->data, arrival->size - 3));
}

static struct tally receive(const struct bl_protocol *protocol, struct bl_bits line, size_t most)
{
    struct bl_receiver *receiver = bl_buffer_new(sizeof *receiver);
    struct bl_aligner *aligner = bl_buffer_new(sizeof *aligner);
    struct bl_random sizes = {3};
    struct tally tally = {0};
    bl_receiver_start(receiver, protocol, note, &tally);
    aligner->joins = true;
    for (size_t at = 0; at < line.count;) {
        struct bl_bits bits = bl_bits_slice(line, at, piece(&sizes, most, line.count - at));
        at += bits.count;
        for (struct bl_character_run run; bl_aligner_next(aligner, &bits, &run);) {
            tally.run = &run;
            bl_receiver_take(receiver, run.words, run.count, run.clean);
        }
    }
    tally.run = NULL;
    bl_buffer_free(receiver);
    bl_buffer_free(aligner);
    return tally;
}

static uint8_t *line_of(const struct bl_protocol *protocol, struct bl_pacing pacing,
                        struct tally *sent)
{
    uint16_t *whole = bl_buffer_new(2 * LENGTH), *split = bl_buffer_new(2 * LENGTH);
    uint8_t *line = bl_buffer_new(2 * LENGTH);
    *sent = send(protocol, pacing, LENGTH, whole);
    send(protocol, pacing, 7, split);
    assert_memory_equal(whole, split, 2 * LENGTH);
    bl_8b10b_encode(whole, whole, LENGTH, &(enum bl_disparity){BL_RD_MINUS});
    bl_pack10(line, 0, whole, LENGTH);
    bl_buffer_free(whole);
    bl_buffer_free(split);
    return line;
}

static void what_is_sent_arrives(void **state)
{
    for (size_t i = 0; i < 4; i++) {
        struct tally sent;
        uint8_t *line = line_of(protocols[i % 3], (struct bl_pacing){.spread = i == 3}, &sent);
        for (size_t most = 13; most < 1000000; most *= 30) {
            const struct tally seen = receive(
                protocols[i % 3], (struct bl_bits){line, most % 97, 10 * LENGTH - 97}, most);
            assert_true(sent.counts[BL_TRAFFIC_PACKET] > 30);
            assert_int_equal(seen.packets, sent.packets);
            sent.counts[BL_TRAFFIC_LOCKED] = 1;
            assert_memory_equal(seen.counts, sent.counts, sizeof sent.counts);
        }
        bl_buffer_free(line);
    }
}

static void damage(uint8_t *line, struct bl_random *random)
{
    for (int i = 0; i < 12; i++)
        bl_bit_flip(line, bl_random_below(random, 10 * LENGTH));
    for (int i = 0; i < 3; i++) {
        bl_random_bytes(random, line + bl_random_below(random, LENGTH), 8 << 3 * i);
        const size_t slip = bl_random_below(random, LENGTH);
        memmove(line + slip, line + slip + 1, LENGTH * 10 / 8 - slip);
    }
}

static void errors_fall_in_the_same_places(void **state)
{
    struct bl_random random = {4};
    for (size_t round = 0; round < 24; round++) {
        const struct bl_protocol *protocol = protocols[round % 3];
        struct tally sent;
        uint8_t *line = line_of(protocol, (struct bl_pacing){.spread = round % 6 == 0}, &sent);
        damage(line, &random);
        const struct bl_bits bits = {line, 0, 10 * LENGTH - 24};
        bl_cpu_select(BL_CPU_AVX2);
        const struct tally whole = receive(protocol, bits, 100000);
        bl_cpu_select(BL_CPU_SCALAR);
        const struct tally split = receive(protocol, bits, round < 3 ? 1 : 40);
        assert_memory_equal(&whole, &split, sizeof whole);
        assert_true(whole.counts[BL_TRAFFIC_LOCK_LOST] >= 3);
        assert_int_equal(whole.counts[BL_TRAFFIC_LOCKED], whole.counts[BL_TRAFFIC_LOCK_LOST] + 1);
        assert_in_range(whole.counts[BL_TRAFFIC_PACKET], sent.counts[BL_TRAFFIC_PACKET] / 2,
                        sent.counts[BL_TRAFFIC_PACKET] - 1);
        bl_buffer_free(line);
    }
}

struct cut {
    uint64_t digest; /* of each character and its place */
    size_t joined, locks;
};

static struct cut cut(struct bl_bits line, size_t most, bool joins)
{
    struct bl_aligner *aligner = bl_buffer_new(sizeof *aligner);
    struct bl_character_sync sync = {0};
    struct cut seen = {0};
    aligner->joins = joins;
    for (size_t at = 0; at < line.count; at += most) {
        struct bl_bits bits = bl_bits_slice(line, at, BL_MIN(most, line.count - at));
        for (struct bl_character_run run; bl_aligner_next(aligner, &bits, &run);) {
            seen.joined += run.piece_count;
            for (size_t i = 0; i < run.count; i++) {
                const bool was_locked = sync.state == BL_SYNC_LOCKED;
                bl_sync_step(&sync, run.words[i]);
                seen.locks += !was_locked && sync.state == BL_SYNC_LOCKED;
                seen.digest = bl_random_at(seen.digest + run.words[i], bl_character_place(&run, i));
            }
        }
    }
    bl_buffer_free(aligner);
    return seen;
}

/* ASI's fill has a comma in every character, and errors make false ones. */
static void joined_pieces_are_the_characters_that_come_singly(void **state)
{
    struct bl_random random = {5};
    for (size_t round = 0; round < 6; round++) {
        struct tally sent;
        uint8_t *line = line_of(protocols[round % 3], (struct bl_pacing){.spread = !round}, &sent);
        const struct bl_bits bits = {line, round, 200000};
        for (size_t at = 0; at < bits.count;
             at += 1 + bl_random_below(&random, 4 + at / 3000 % 8 * 40))
            bl_bit_flip(line, at);
        const struct cut singly = cut(bits, 7, false), joined = cut(bits, 9000 + round, true);
        assert_int_equal(joined.digest, singly.digest);
        assert_in_range(joined.joined, 100, bits.count);
        assert_in_range(joined.locks, 3, bits.count);
        bl_buffer_free(line);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_sent_arrives),
        cmocka_unit_test(errors_fall_in_the_same_places),
        cmocka_unit_test(joined_pieces_are_the_characters_that_come_singly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
