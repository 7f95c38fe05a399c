package io.transactors.orders;

import org.springframework.context.ApplicationEventPublisher;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;

/** Each method changes a row, the stock and a timer in one commit. */
@Service
@Transactional
class OrderService {
    private static final int LONGEST_REFERENCE = 100;

    record Placed(String reference) {}

    private final Orders orders;
    private final Stock stock;
    private final PaymentReminders reminders;
    private final ApplicationEventPublisher events;

    OrderService(Orders orders, Stock stock, PaymentReminders reminders, ApplicationEventPublisher events) {
        this.orders = orders;
        this.stock = stock;
        this.reminders = reminders;
        this.events = events;
    }

    Order.View place(String reference, String item, int quantity) {
        if (quantity < 1 || reference.length() > LONGEST_REFERENCE) {
            throw new Refusal(
                    HttpStatus.BAD_REQUEST,
                    "A quantity is at least 1, and a reference at most " + LONGEST_REFERENCE + " characters");
        }
        if (orders.existsById(reference)) {
            throw new Refusal(HttpStatus.CONFLICT, "That reference is taken");
        }
        Order order = orders.save(new Order(reference, item, quantity));
        reminders.begin(reference);
        stock.take(item, quantity);
        events.publishEvent(new Placed(reference));
        return order.view();
    }

    Order.View pay(String reference) {
        Order order = load(reference);
        if (order.status != Order.Status.UNPAID) {
            throw new Refusal(HttpStatus.CONFLICT, "The order is " + order.status);
        }
        order.status = Order.Status.PAID;
        reminders.end(reference);
        return order.view();
    }

    @Transactional(readOnly = true)
    Order.View find(String reference) {
        return load(reference).view();
    }

    private Order load(String reference) {
        return orders.findById(reference)
                .orElseThrow(() -> new Refusal(HttpStatus.NOT_FOUND, "There is no such order"));
    }
}
