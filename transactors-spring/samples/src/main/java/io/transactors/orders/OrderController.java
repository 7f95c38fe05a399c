package io.transactors.orders;

import java.util.Map;
import org.springframework.dao.ConcurrencyFailureException;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.http.HttpStatus;
import org.springframework.http.ProblemDetail;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
final class OrderController {
    private final OrderService service;
    private final Stock stock;

    OrderController(OrderService service, Stock stock) {
        this.service = service;
        this.stock = stock;
    }

    @PutMapping("/orders/{reference}")
    @ResponseStatus(HttpStatus.CREATED)
    Order.View place(@PathVariable String reference, @RequestParam String item, @RequestParam int quantity) {
        return service.place(reference, item, quantity);
    }

    @PostMapping("/orders/{reference}/payment")
    Order.View pay(@PathVariable String reference) {
        return service.pay(reference);
    }

    @GetMapping("/orders/{reference}")
    Order.View find(@PathVariable String reference) {
        return service.find(reference);
    }

    @GetMapping("/stock")
    Map<String, Long> stock() {
        return stock.all();
    }

    @ExceptionHandler
    ProblemDetail refused(Refusal refusal) {
        return ProblemDetail.forStatusAndDetail(refusal.status, refusal.getMessage());
    }

    @ExceptionHandler({ConcurrencyFailureException.class, DataIntegrityViolationException.class})
    ProblemDetail overtaken() {
        return ProblemDetail.forStatusAndDetail(HttpStatus.CONFLICT, "Another request for this order came first");
    }
}
