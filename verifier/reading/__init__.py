"""From files to model trees and data."""
