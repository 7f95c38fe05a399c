package io.transactors.orders;

import io.transactors.durable.DurableServer;
import io.transactors.durable.Self;
import java.time.Duration;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.stereotype.Component;
import org.springframework.transaction.annotation.Transactional;

/** One key for each unpaid order. After a term it gets a reminder, and after another it lapses and frees its stock. */
@Component
class PaymentReminders extends DurableServer<Boolean, PaymentReminders.Due, Order.Status> {
    private static final String TIMER = "payment";

    enum Due {
        REMINDER,
        LAPSE
    }

    private final Orders orders;
    private final Stock stock;
    private final Duration term;

    PaymentReminders(Orders orders, Stock stock, @Value("${orders.payment-term}") Duration term) {
        super("payment-reminder", false);
        this.orders = orders;
        this.stock = stock;
        this.term = term;
    }

    void begin(String reference) {
        begin(reference, term);
    }

    void begin(String reference, Duration firstTerm) {
        schedule(reference, TIMER, firstTerm, Due.REMINDER);
    }

    void end(String reference) {
        cancel(reference, TIMER);
    }

    @Override
    @Transactional
    protected Order.Status handle(Self<Boolean> self, Due due) {
        Order order = orders.findById(self.key()).orElseThrow();
        if (due == Due.REMINDER) {
            order.reminders++;
            schedule(self.key(), TIMER, term, Due.LAPSE);
        } else if (order.status == Order.Status.UNPAID) {
            order.status = Order.Status.LAPSED;
            stock.putBack(order.item, order.quantity);
        }
        return order.status;
    }
}
