// Messages and packets. Each CALL first meets a buffer that is too small.

#include "support.h"

static bytes message, wire, result, ack;
static huffpipe_message_encoder *encoder;
static huffpipe_message_decoder *decoder;
static huffpipe_packet_sender *sender;
static huffpipe_packet_receiver *receiver;

static void next_reading(int number) {
    resize(&message, 0);
    append_reading(&message, number);
}

static huffpipe_status send_message(void) {
    OK(CALL(wire, huffpipe_message_encoder_encode, encoder, message.data, message.len));
    huffpipe_status status = CALL(result, huffpipe_message_decoder_decode, decoder, wire.data, wire.len);
    CHECK(status != HUFFPIPE_OK || equal(result, message));
    return status;
}

static void messages_arrive_and_shrink(void) {
    for (int number = 0; number < 100; number++) {
        // Each comes twice, which must not be taken for a repeated call.
        next_reading(number / 2);
        OK(send_message());
    }
    CHECK(wire.len < message.len / 3);
    resize(&message, 0);
    OK(send_message());
}

static void an_encoder_gives_a_message_up_only_at_a_restart(void) {
    size_t len;
    CHECK(huffpipe_message_encoder_encode(encoder, "a", 1, NULL, 0, &len) == HUFFPIPE_BUFFER_TOO_SMALL);
    CHECK(CALL(wire, huffpipe_message_encoder_encode, encoder, "b", 1) == HUFFPIPE_OUTPUT_PENDING);
    OK(huffpipe_message_encoder_restart(encoder));
    next_reading(0);
    OK(send_message());
}

static void a_decoder_may_skip_a_message_that_does_not_fit(void) {
    size_t len;
    OK(CALL(wire, huffpipe_message_encoder_encode, encoder, "long", 4));
    CHECK(huffpipe_message_decoder_decode(decoder, wire.data, wire.len, NULL, 0, &len) ==
          HUFFPIPE_BUFFER_TOO_SMALL);
    next_reading(0);
    OK(send_message());
}

static void a_decoder_goes_on_from_a_restart(void) {
    free(message.data);
    message = readings(100);
    CHECK(send_message() == HUFFPIPE_MESSAGE_LIMIT);
    next_reading(0);
    CHECK(send_message() == HUFFPIPE_NEEDS_RESTART);
    OK(huffpipe_message_encoder_restart(encoder));
    OK(send_message());
}

static void packets_bear_loss_and_gain_from_acks(void) {
    for (int number = 0; number < 100; number++) {
        next_reading(number);
        OK(CALL(wire, huffpipe_packet_sender_encode, sender, message.data, message.len));
        CHECK(!huffpipe_is_ack(wire.data, wire.len));
        if (number % 5 == 3) continue;
        OK(CALL(result, huffpipe_packet_receiver_decode, receiver, wire.data, wire.len));
        CHECK(equal(result, message));
        OK(CALL(ack, huffpipe_packet_receiver_ack, receiver));
        CHECK(huffpipe_is_ack(ack.data, ack.len) == (ack.len > 0));
        if (ack.len > 0) OK(huffpipe_packet_sender_take_ack(sender, ack.data, ack.len));
    }
    CHECK(wire.len < message.len / 3);
}

static void both_ends_outlive_bad_packets(void) {
    next_reading(0);
    OK(CALL(wire, huffpipe_packet_sender_encode, sender, message.data, message.len));
    for (size_t len = 0; len < wire.len; len++) {
        CHECK(CALL(result, huffpipe_packet_receiver_decode, receiver, wire.data, len) == HUFFPIPE_BAD_PACKET);
        CHECK(huffpipe_packet_sender_take_ack(sender, wire.data, len) == HUFFPIPE_BAD_PACKET);
    }
    resize(&message, HUFFPIPE_PACKET_MAX_MESSAGE + 1);
    CHECK(CALL(wire, huffpipe_packet_sender_encode, sender, message.data, message.len) ==
          HUFFPIPE_MESSAGE_LIMIT);
    packets_bear_loss_and_gain_from_acks();
}

static void packets_need_a_check(void) {
    huffpipe_options *options = options_with(HUFFPIPE_CHECK, HUFFPIPE_CHECK_END);
    huffpipe_packet_sender *refused = sender;
    CHECK(huffpipe_packet_sender_new(options, &refused) == HUFFPIPE_INVALID_OPTION && !refused);
    huffpipe_options_free(options);
}

static void on_new_links(void (*test)(void)) {
    huffpipe_options *options = options_with(HUFFPIPE_MAX_MESSAGE, 1000);
    OK(huffpipe_message_encoder_new(options, &encoder));
    OK(huffpipe_message_decoder_new(options, &decoder));
    OK(huffpipe_packet_sender_new(options, &sender));
    OK(huffpipe_packet_receiver_new(options, &receiver));
    huffpipe_options_free(options);
    test();
    huffpipe_message_encoder_free(encoder);
    huffpipe_message_decoder_free(decoder);
    huffpipe_packet_sender_free(sender);
    huffpipe_packet_receiver_free(receiver);
    passed();
}

void test_links(void) {
    on_new_links(messages_arrive_and_shrink);
    on_new_links(an_encoder_gives_a_message_up_only_at_a_restart);
    on_new_links(a_decoder_may_skip_a_message_that_does_not_fit);
    on_new_links(a_decoder_goes_on_from_a_restart);
    on_new_links(packets_bear_loss_and_gain_from_acks);
    on_new_links(both_ends_outlive_bad_packets);
    on_new_links(packets_need_a_check);
}
